// Transfers a second, with 1, 2 and 3 nodes and then embedded. This process is the first node and runs all the clients.
//
//     dotnet run -c Release --project tests/ActorXml.Cluster.Benchmarks -- [SECONDS [CLIENTS]]

using System.Globalization;
using System.Xml.Linq;
using ActorXml;
using ActorXml.Benchmarks;
using ActorXml.Cluster;
using ActorXml.Samples;
using Microsoft.Extensions.DependencyInjection;

const int Accounts = 10_000;
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
int seconds = args.Length > 0 ? int.Parse(args[0], CultureInfo.InvariantCulture) : 8, clients = args.Length > 1 ? int.Parse(args[1], CultureInfo.InvariantCulture) : 64;
var folder = Directory.CreateTempSubdirectory("actorxml-benchmark-");
string file = Path.Combine(folder.FullName, "bank.xml");
BankWorkload.WriteDocument(file, Accounts);

using var postgres = await LocalPostgres.StartAsync(LocalPostgres.Find() ?? throw new InvalidOperationException("PostgreSQL's initdb was not found."));
string database = postgres.ConnectionString("postgres"), address = $"127.0.0.1:{LocalPostgres.FreePort()}";
using var traffic = new TrafficCounts();
using var others = new BankCluster(database);
using var host = BankNode.Build(database, address, address);
await host.StartAsync();
var cluster = host.Services.GetRequiredService<XmlStore>();
var node = ((ClusterStore)cluster.Cluster!).Node;

for (int nodes = 1; nodes <= 3; nodes++)
{
    if (nodes > 1)
        await others.StartAsync(1, address);
    do
        await BankNode.PatientlyAsync(() => cluster.ListAsync());
    while (node.Partitions.Count(partition => node.Local(partition) is not null) > node.Options.Partitions / nodes);
    await Task.Delay(TimeSpan.FromSeconds(3));

    var names = Enumerable.Range(0, 200).Select(number => $"bank-{nodes}-{number}").DistinctBy(node.PartitionOf).ToLookup(name => node.Local(node.PartitionOf(name)) is not null);
    string[] here = [.. names[true]], there = [.. names[false]];
    await MeasureAsync($"{nodes} nodes, one partition here", cluster, here[0], here[0]);
    await MeasureAsync($"{nodes} nodes, two partitions here", cluster, here[1], here[2]);
    if (nodes == 1)
        continue;
    await MeasureAsync($"{nodes} nodes, one partition elsewhere", cluster, there[0], there[0]);
    await MeasureAsync($"{nodes} nodes, one here and one elsewhere", cluster, here[3], there[1]);
}

// Last, so that it does not pay for compiling the code that all share.
await using (var embedded = await XmlStore.OpenAsync(Path.Combine(folder.FullName, "store")))
{
    await MeasureAsync("embedded, first run", embedded, "a", "a");
    await MeasureAsync("embedded", embedded, "b", "b");
}

folder.Delete(recursive: true);

async Task MeasureAsync(string what, XmlStore store, string payers, string payees)
{
    string[] documents = [.. new[] { payers, payees }.Distinct()];
    foreach (string name in documents)
        await store.ImportFileAsync(name, file);
    long[] before = await TrafficAsync();
    var rate = await ClosedLoop.RunAsync(clients, seconds, _ => TransferAsync(store, payers, payees));
    double[] each = [.. (await TrafficAsync()).Zip(before, (after, then) => (after - then) / (double)rate.Total)];
    async Task<long> TotalAsync(string xpath) =>
        (await Task.WhenAll(documents.Select(name => store.RunAsync(async tx => await (await tx.OpenAsync(name)).EvaluateAsync(xpath))))).Sum(total => long.Parse(total, CultureInfo.InvariantCulture));
    if (await TotalAsync("sum(//@balance)") != (long)documents.Length * Accounts * BankWorkload.OpeningBalance || await TotalAsync("count(//entry)") != rate.Total)
        throw new InvalidOperationException("The books do not balance.");
    Console.WriteLine($"{what}: {rate.PerSecond:N0} a second; for each commit {each[0]:F2} remote calls, {each[1]:F2} messages, {each[2]:F3} writes, {rate.CpuMicroseconds:F0} us of this process's CPU");
}

async Task<long[]> TrafficAsync() =>
    (await others.AskAllAsync("traffic")).Aggregate(traffic.Read(), (sum, counts) => [.. sum.Zip(counts.Split(' '), (total, count) => total + long.Parse(count, CultureInfo.InvariantCulture))]);

// The calls of BankWorkload.TransferAsync, with the two accounts perhaps in different documents.
static Task TransferAsync(XmlStore store, string payers, string payees)
{
    int from = Random.Shared.Next(Accounts), to = (from + 1 + Random.Shared.Next(Accounts - 1)) % Accounts;
    string payerId = $"a{from}", payeeId = $"a{to}";
    return store.RunAsync(async tx =>
    {
        var bank = await tx.OpenAsync(payers);
        var payer = await bank.SelectSingleAsync($"//account[@id={payerId}]");
        var payee = await (payees == payers ? bank : await tx.OpenAsync(payees)).SelectSingleAsync($"//account[@id={payeeId}]");
        int payerBalance = int.Parse((await payer.GetAttributeAsync("balance"))!, CultureInfo.InvariantCulture);
        int payeeBalance = int.Parse((await payee.GetAttributeAsync("balance"))!, CultureInfo.InvariantCulture);
        await payer.SetAttributeAsync("balance", $"{payerBalance - 1}");
        await payee.SetAttributeAsync("balance", $"{payeeBalance + 1}");
        await (await payer.SelectSingleAsync("history")).AppendAsync(new XElement("entry", new XAttribute("to", payeeId), new XAttribute("amount", 1)));
    });
}
