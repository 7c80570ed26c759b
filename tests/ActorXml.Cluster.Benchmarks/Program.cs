// Transfers a second: embedded, and with 1, 2 and 3 nodes. This process is the first node and runs all the clients.
//
//     dotnet run -c Release --project tests/ActorXml.Cluster.Benchmarks -- [SECONDS [CLIENTS [NODES…]]]

using System.Globalization;
using System.Xml.Linq;
using ActorXml;
using ActorXml.Benchmarks;
using ActorXml.Cluster;
using ActorXml.Samples;
using Microsoft.Extensions.DependencyInjection;

const int Accounts = 10_000, WarmUpSeconds = 8, Rounds = 5;
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
double[] given = Array.ConvertAll(args, argument => double.Parse(argument, CultureInfo.InvariantCulture));
var (seconds, clients, sizes) = (given.Length > 0 ? given[0] : 2.5, given.Length > 1 ? (int)given[1] : 64, given.Length > 2 ? given[2..] : [1, 2, 3]);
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
var node = ((ClusterStore)cluster.Backend).Node;

foreach (int nodes in sizes)
{
    await others.StartAsync(nodes - 1 - others.Nodes.Count, address);
    do
        await BankNode.PatientlyAsync(() => cluster.ListAsync());
    while (node.Partitions.Count(partition => node.Local(partition) is not null) > node.Options.Partitions / nodes);
    await Task.Delay(TimeSpan.FromSeconds(nodes > 1 ? 3 : 0));

    var names = Enumerable.Range(0, 200).Select(number => $"bank-{nodes}-{number}").DistinctBy(node.PartitionOf).ToLookup(name => node.Local(node.PartitionOf(name)) is not null);
    string[] here = [.. names[true]], there = [.. names[false]];
    List<Row> rows = [new($"{nodes} nodes, one partition here", cluster, here[0], here[0]), new($"{nodes} nodes, two partitions here", cluster, here[1], here[2])];
    if (nodes > 1)
        rows.AddRange(new Row($"{nodes} nodes, one here and one elsewhere", cluster, here[3], there[0]), new($"{nodes} nodes, one partition elsewhere", cluster, there[1], there[1]));
    await using var embedded = nodes == sizes[0] ? await XmlStore.OpenAsync(Path.Combine(folder.FullName, "store")) : null;
    if (embedded is not null)
        rows.Insert(0, new("embedded", embedded, "bank", "bank"));
    await MeasureAsync(rows);
}

folder.Delete(recursive: true);

// All rows first run mixed together, so that no row and no new node pays for compiling code.
async Task MeasureAsync(List<Row> rows)
{
    long[] transfers = new long[rows.Count];
    Task RunAsync(int row)
    {
        Interlocked.Increment(ref transfers[row]);
        return TransferAsync(rows[row].Store, rows[row].Payers, rows[row].Payees);
    }

    await Task.WhenAll(rows.SelectMany(row => row.Documents.Select(name => row.Store.ImportFileAsync(name, file))));
    await ClosedLoop.RunAsync(clients, WarmUpSeconds / 2.0, _ => RunAsync(Random.Shared.Next(rows.Count)));

    // The rows take turns, so that a change in the machine's speed leaves their ratios alone.
    List<(int Row, Rate Rate, double[] Traffic)> turns = [];
    foreach (int index in Enumerable.Range(0, Rounds * rows.Count).Select(turn => turn % rows.Count))
    {
        long[] before = await TrafficAsync();
        var rate = await ClosedLoop.RunAsync(clients, seconds / Rounds, _ => RunAsync(index));
        turns.Add((index, rate, [.. (await TrafficAsync()).Zip(before, (after, then) => (after - then) / (double)rate.Total)]));
    }

    var turnsOf = turns.ToLookup(turn => turn.Row);
    double RateOf(int row) => turnsOf[row].Average(turn => turn.Rate.PerSecond);
    double local = RateOf(rows.FindIndex(row => row.Store == cluster));
    foreach (var (index, row) in rows.Index())
    {
        double[] each = [.. Enumerable.Range(0, 3).Select(count => turnsOf[index].Average(turn => turn.Traffic[count]))];
        async Task<long> TotalAsync(string xpath) =>
            (await Task.WhenAll(row.Documents.Select(name => row.Store.RunAsync(async tx => await (await tx.OpenAsync(name)).EvaluateAsync(xpath))))).Sum(total => long.Parse(total, CultureInfo.InvariantCulture));
        if (await TotalAsync("sum(//@balance)") != (long)row.Documents.Length * Accounts * BankWorkload.OpeningBalance || await TotalAsync("count(//entry)") != transfers[index])
            throw new InvalidOperationException("The books do not balance.");
        Console.WriteLine(
            $"{row.What}: {RateOf(index):N0} a second, {RateOf(index) / local:P0} of one partition here; for each commit {each[0]:F2} remote calls, {each[1]:F2} messages, {each[2]:F3} writes, "
            + $"{turnsOf[index].Average(turn => turn.Rate.CpuMicroseconds):F0} us of this process's CPU");
    }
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

internal sealed record Row(string What, XmlStore Store, string Payers, string Payees)
{
    public string[] Documents => [.. new[] { Payers, Payees }.Distinct()];
}
