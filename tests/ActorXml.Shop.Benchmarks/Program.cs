// The shop workloads on the store and on BaseX, and on the store again at ten times the size.
// Arguments: [compare | alone] [SECONDS [PRODUCTS [WORKLOADS.tsv]]]

using System.Globalization;
using ActorXml.Benchmarks;

const int Clients = 16;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
var (seconds, products) = (args.Number(1, 2), args.Number(2, 30_000));
string table = args.ElementAtOrDefault(3) ?? Path.Combine(AppContext.BaseDirectory, "shop.tsv");
var workloads = Workload.ReadAll(table);
var scratch = Directory.CreateTempSubdirectory("actorxml-shop-");
try
{
    var (document, ours) = await MeasureAsync(products);
    if (args.ElementAtOrDefault(0) == "alone")
    {
        workloads.ForEach(workload => Console.WriteLine($"{workload.Name,-28} {ours[workload].Rate}"));
        return;
    }

    string[] basex = await Outside.BaseXLinesAsync("BaseXShop.java", scratch.FullName, document, table, products, Clients, seconds);
    var (_, tenfold) = await MeasureAsync(10 * products);
    Console.WriteLine("| A second | ActorXml | BaseX | Ratio | At ten times the size | Share |\n|---|---|---|---|---|---|");
    List<double> ratios = [];
    foreach (var workload in workloads)
    {
        var (rate, answer) = ours[workload];
        if (!workload.Writes && !basex.Contains($"basex {workload.Name} = {answer}"))
            throw new InvalidOperationException($"BaseX does not answer {workload.Name} with '{answer}'.");

        double theirs = double.Parse(basex.Select(line => line.Split(' ')).Single(words => words is [_, var name, _] && name == workload.Name)[2], CultureInfo.InvariantCulture);
        double large = tenfold[workload].Rate.PerSecond;
        ratios.Add(rate.PerSecond / theirs);
        Console.WriteLine($"| {workload.Name} | {rate.PerSecond:N0} | {theirs:N0} | {ratios[^1]:N1} | {large:N0} | {large / rate.PerSecond:P0} |");
    }

    Console.WriteLine($"\nAgainst BaseX: {Math.Exp(ratios.Average(Math.Log)):F1} times in the geometric mean, and {ratios.Min():F1} at worst.");
}
finally
{
    scratch.Delete(recursive: true);
}

async Task<(string Document, Dictionary<Workload, (Rate Rate, string? Answer)> Results)> MeasureAsync(int size)
{
    string document = Path.Combine(scratch.FullName, $"shop{size}.xml");
    ShopDocument.Write(document, size);
    await using var shop = await Shop.OpenAsync(Path.Combine(scratch.FullName, $"store{size}"), document, size);
    Dictionary<Workload, (Rate, string?)> results = [];
    foreach (var workload in workloads)
    {
        string? answer = workload.Writes ? null : await shop.AnswerAsync(workload);
        results[workload] = (await shop.RunAsync(workload, Clients, seconds), answer);
    }

    return (document, results);
}
