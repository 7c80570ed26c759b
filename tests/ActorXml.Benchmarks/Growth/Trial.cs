using System.Text;
using System.Xml.Linq;

namespace ActorXml.Benchmarks;

internal readonly record struct Cost(double Milliseconds, double Megabytes)
{
    public static Cost SoFar => new((Environment.CpuUsage.TotalTime - GC.GetTotalPauseDuration()).TotalMilliseconds, GC.GetTotalAllocatedBytes(precise: true) / 1e6);

    public Cost Since(Cost start) => new(Milliseconds - start.Milliseconds, Megabytes - start.Megabytes);

    public Cost Least(Cost other) => new(Math.Min(Milliseconds, other.Milliseconds), Math.Min(Megabytes, other.Megabytes));
}

/// <summary>Runs one <see cref="GrowthCase"/> at several sizes, in a store that it empties in between.</summary>
internal sealed class Trial(string folder, XmlStore store) : IAsyncDisposable
{
    public const string Document = "doc";

    public static readonly XNamespace P = "urn:p";

    private Cost? _cost;
    private bool _isChecked;

    public int N { get; private set; }

    public XmlStore Store { get; private set; } = store;

    /// <summary>From 1 to N.</summary>
    public IEnumerable<int> Numbers => Enumerable.Range(1, N);

    /// <summary>N elements, each on a line of its own.</summary>
    public string List => Lines(i => $"<p:e id='e{i}' k='{i % 10}'>{i}</p:e>");

    public static async Task<Trial> OpenAsync(XmlStoreOptions options)
    {
        string folder = Directory.CreateTempSubdirectory("actorxml-growth-").FullName;
        return new(folder, await XmlStore.OpenAsync(Path.Combine(folder, "store"), options));
    }

    public static string Root(string content) => $"<p:r xmlns:p='urn:p' xmlns:q='urn:q'>{content}\n</p:r>";

    public static MemoryStream StreamOf(string xml) => new(Encoding.UTF8.GetBytes(xml));

    public async Task<Cost> RunAsync(GrowthCase one, int size)
    {
        foreach (string name in await Store.ListAsync())
            await Store.DropAsync(name);
        N = size;
        _cost = null;
        _isChecked = false;
        await one.Run(this);
        return _cost is { } cost && _isChecked ? cost : throw new InvalidOperationException("The case must measure something and check its result.");
    }

    public async ValueTask DisposeAsync()
    {
        await Store.DisposeAsync();
        Directory.Delete(folder, recursive: true);
    }

    public string Each(Func<int, string> part) => string.Concat(Numbers.Select(part));

    public string Lines(Func<int, string> line) => Root(Each(i => $"\n    {line(i)}"));

    public string PathOf(string name) => Path.Combine(folder, name);

    public Task ImportAsync(string xml, ImportOptions? options = null) => Store.ImportAsync(Document, StreamOf(xml), options);

    /// <summary>Runs one transaction on the root element.</summary>
    public Task EditAsync(Func<StoredNode, Task> work, TransactionOptions? options = null) =>
        Store.RunAsync(async transaction => await work(await (await transaction.OpenAsync(Document)).SelectSingleAsync("/*")), options);

    public Task UpdateAsync(string statement) => EditAsync(async root => await root.UpdateAsync(new XmlExpression(statement).WithVariable("n", N)));

    public async Task ReopenAsync()
    {
        await Store.DisposeAsync();
        Store = await XmlStore.OpenAsync(PathOf("store"));
    }

    public async Task MeasureAsync(Func<Task> job)
    {
        GC.Collect();
        var start = Cost.SoFar;
        await job();
        _cost = Cost.SoFar.Since(start);
    }

    public void Expect<T>(T expected, T actual)
    {
        if (!EqualityComparer<T>.Default.Equals(expected, actual))
            throw new InvalidOperationException($"At size {N}, expected {Start(expected)} but found {Start(actual)}.");
        _isChecked = true;
    }

    /// <summary>Checks the document with a condition in which <c>$n</c> is the size.</summary>
    public async Task ExpectAsync(string condition)
    {
        using var snapshot = await Store.ReadAsync(Document);
        Expect($"{condition}: true", $"{condition}: {snapshot.Query(new XmlExpression(condition).WithVariable("n", N))}");
    }

    public async Task ExpectTextAsync(string xml) => Expect(xml, await ExportAsync());

    public async Task<string> ExportAsync(ExportOptions? options = null)
    {
        using var output = new MemoryStream();
        await Store.ExportAsync(Document, output, options);
        return Encoding.UTF8.GetString(output.ToArray());
    }

    private static string Start<T>(T value) => string.Concat($"{value}".ReplaceLineEndings(" ").Take(120));
}
