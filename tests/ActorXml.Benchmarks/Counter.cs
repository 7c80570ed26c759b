using System.Globalization;
using ActorXml.Core.Protocols;

namespace ActorXml.Benchmarks;

/// <summary>Many clients add to one counter. A crowd must keep half the rate of a few.</summary>
internal static class Counter
{
    private const int Few = 64;
    private const double LeastRatio = 0.5;

    public static async Task RunAsync(string[] arguments)
    {
        var (crowd, seconds) = (arguments.Number(0, 5000), arguments.Number(1, 5));
        var options = new XmlStoreOptions { Protocol = arguments.Length > 2 ? ProtocolChoice.Parse(arguments[2]) : default };
        double least = double.MaxValue;
        foreach (var (name, add) in new (string, Func<XmlStore, Task>)[] { ("Statement", AddByStatementAsync), ("Read, then write", ReadAndWriteAsync) })
        {
            var few = await MeasureAsync(options, Few, seconds, add);
            var many = await MeasureAsync(options, crowd, seconds, add);
            Console.WriteLine($"{name}, {Few} clients: {few}");
            Console.WriteLine($"{name}, {crowd:N0} clients: {many}; the slowest client made {many.Fewest}");
            Console.WriteLine($"{name}: ratio {many.PerSecond / few.PerSecond:F2}");
            least = Math.Min(least, many.PerSecond / few.PerSecond);
        }

        if (!(least >= LeastRatio))
            throw new InvalidOperationException($"{crowd:N0} clients reach {least:F2} of the rate of {Few}, which is below {LeastRatio}.");
    }

    private static Task<int> AddByStatementAsync(XmlStore store) =>
        store.RunAsync(async transaction => await (await transaction.OpenAsync("doc")).UpdateAsync("replace value of node /r/counter/@n with xs:integer(/r/counter/@n) + 1"));

    private static Task ReadAndWriteAsync(XmlStore store) => store.RunAsync(async transaction =>
    {
        var counter = await (await transaction.OpenAsync("doc")).SelectSingleAsync("/r/counter");
        long value = long.Parse((await counter.GetAttributeAsync("n"))!, CultureInfo.InvariantCulture);
        await counter.SetAttributeAsync("n", $"{value + 1}");
    });

    private static async Task<Rate> MeasureAsync(XmlStoreOptions options, int clients, int seconds, Func<XmlStore, Task> add)
    {
        var folder = Directory.CreateTempSubdirectory("actorxml-benchmark-");
        try
        {
            await using var store = await XmlStore.OpenAsync(folder.FullName, options);
            await store.ImportAsync("doc", new MemoryStream("""<r><counter n="0"/></r>"""u8.ToArray()));
            var rate = await ClosedLoop.RunAsync(clients, seconds, _ => add(store));
            using var snapshot = await store.ReadAsync("doc");
            string counted = snapshot.Evaluate("string(/r/counter/@n)");
            return counted == $"{rate.Total}" ? rate : throw new InvalidOperationException($"{clients:N0} clients added {rate.Total}, but the counter says {counted}.");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
