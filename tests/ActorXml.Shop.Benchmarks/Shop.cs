using System.Globalization;

namespace ActorXml.Benchmarks;

/// <summary>One query or update. An update has a ledger: a query whose value must rise by one with each commit.</summary>
internal sealed record Workload(string Name, string Text, string Ledger)
{
    public bool Writes => Ledger.Length > 0;

    public static List<Workload> ReadAll(string path) => [.. File.ReadLines(path).Select(line => line.Split('\t')).Select(row => new Workload(row[0], row[1], row[2]))];
}

/// <summary>The shop in a store with default options, used as an application would use it.</summary>
internal sealed class Shop(XmlStore store, int products) : IAsyncDisposable
{
    /// <summary>The product whose values are bound when answers are compared.</summary>
    private const int Sample = 77;

    private long _keys;

    public static async Task<Shop> OpenAsync(string folder, string document, int products)
    {
        var store = await XmlStore.OpenAsync(folder);
        await store.ImportFileAsync("shop", document);
        return new(store, products);
    }

    public Task<string> AnswerAsync(Workload workload) => ReadAsync(workload.Text, Sample);

    public async Task<Rate> RunAsync(Workload workload, int clients, int seconds)
    {
        long before = await LedgerAsync(workload);
        var rate = await ClosedLoop.RunAsync(clients, seconds, async _ =>
        {
            int product = Random.Shared.Next(products);
            await (workload.Writes ? (Task)WriteAsync(workload.Text, product) : ReadAsync(workload.Text, product));

            // A snapshot is read without waiting, so a reader would otherwise keep its thread.
            await Task.Yield();
        });
        return !workload.Writes || await LedgerAsync(workload) - before == rate.Total ? rate : throw new InvalidOperationException($"{workload.Name} lost a write.");
    }

    public ValueTask DisposeAsync() => store.DisposeAsync();

    private async Task<long> LedgerAsync(Workload workload) => workload.Writes ? long.Parse(await ReadAsync(workload.Ledger, 0), CultureInfo.InvariantCulture) : 0;

    private XmlExpression Bind(string text, int n) => XmlExpression.Of(text)
        .WithVariable("id", $"p{n}").WithVariable("sku", $"S{n}").WithVariable("no", n).WithVariable("category", $"c{n % (products / 100)}")
        .WithVariable("low", n / 10.0).WithVariable("high", (n / 10.0) + 1).WithVariable("key", $"k{Interlocked.Increment(ref _keys)}");

    private Task<int> WriteAsync(string text, int product)
    {
        var statement = Bind(text, product);
        return store.RunAsync(async tx => await (await tx.OpenAsync("shop")).UpdateAsync(statement));
    }

    private async Task<string> ReadAsync(string text, int product)
    {
        using var snapshot = await store.ReadAsync("shop");
        return snapshot.Query(Bind(text, product)).ToString().Trim();
    }
}
