// Starts three nodes as processes, kills one while money moves between documents, and then checks the books.
//
//     dotnet run --project samples/Cluster                          starts a throwaway PostgreSQL as well
//     dotnet run --project samples/Cluster -- "Host=…;Database=…"   uses an empty database of yours

using System.Diagnostics;
using ActorXml.Samples;

if (args is ["node", var database, var address, var seed])
{
    await BankNode.RunAsync(database, address, seed);
    return 0;
}

using var postgres = args.Length > 0 ? null : LocalPostgres.Find() is { } programs ? await LocalPostgres.StartAsync(programs) : null;
if (args.Length == 0 && postgres is null)
{
    Console.Error.WriteLine("PostgreSQL's initdb was not found. Install PostgreSQL, or pass the connection string of an empty database.");
    return 2;
}

Console.WriteLine("Starting three nodes.");
using var cluster = new BankCluster(postgres?.ConnectionString("postgres") ?? args[0]);
await cluster.StartAsync(3);
await cluster.Nodes[0].AskAsync("open");
await cluster.AskAllAsync("work");
await cluster.EveryBranchCommitsAsync();
await Task.Delay(TimeSpan.FromSeconds(3));

Console.WriteLine($"{cluster.Count(Outcome.Committed):N0} transfers have committed. Killing the first node, which also runs the shard coordinator.");
var clock = Stopwatch.StartNew();
cluster.Kill(cluster.Nodes[0]);
await cluster.EveryBranchCommitsAsync();
Console.WriteLine($"After {clock.Elapsed.TotalSeconds:F1} s, every document takes writes again.");

var faults = await cluster.AuditAsync();
Console.WriteLine($"{cluster.Count(Outcome.Committed):N0} committed, {cluster.Count(Outcome.Aborted):N0} aborted, {cluster.Count(Outcome.Unknown):N0} unknown. The slowest request took {cluster.Slowest.TotalSeconds:F1} s.");
Console.WriteLine(faults.Count == 0 ? "The money adds up, and every acknowledged transfer is in both of its documents." : string.Join('\n', faults));
return faults.Count == 0 ? 0 : 1;
