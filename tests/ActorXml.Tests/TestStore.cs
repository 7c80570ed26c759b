using System.Text;

namespace ActorXml.Tests;

/// <summary>A store in a temporary folder, with one document named "doc" unless a test adds more.</summary>
internal sealed class TestStore : IAsyncDisposable
{
    /// <summary>Only keeps a broken test from hanging. No test depends on how long anything takes.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private TestStore(XmlStoreOptions options) => Options = options;

    public TempFolder Folder { get; } = new();

    public XmlStoreOptions Options { get; }

    public XmlStore Store { get; private set; } = null!;

    public static TheoryData<Protocol> Protocols => [.. Enum.GetValues<Protocol>()];

    public static async Task<TestStore> OpenAsync(string? xml = null, XmlStoreOptions? options = null)
    {
        var test = new TestStore(options ?? new());
        test.Store = await XmlStore.OpenAsync(test.Folder.Path, test.Options);
        if (xml is not null)
            await test.ImportAsync(xml);
        return test;
    }

    public static MemoryStream Bytes(string xml) => new(Encoding.UTF8.GetBytes(xml));

    public Task ImportAsync(string xml, string name = "doc") => Store.ImportAsync(name, Bytes(xml), new() { Replace = true });

    public async Task<string> ExportAsync(string name = "doc")
    {
        var output = new MemoryStream();
        await Store.ExportAsync(name, output);
        return Encoding.UTF8.GetString(output.ToArray());
    }

    public Task EditAsync(Func<StoredNode, Task> edit, string name = "doc") => Store.RunAsync(async tx => await edit(await tx.OpenAsync(name)));

    public async Task<(XmlTransaction Transaction, StoredNode Document)> BeginAsync(string name, Isolation isolation = Isolation.Serializable)
    {
        var transaction = await Store.BeginAsync(new() { Name = name, Isolation = isolation });
        return (transaction, await transaction.OpenAsync("doc"));
    }

    /// <summary>Ends once the engine reports that the transaction waits, and gives whom for. It fails if the call ends instead.</summary>
    public async Task<string[]> WaitsAsync(string name, Task call)
    {
        using var changed = new SemaphoreSlim(0);
        void Signal() => changed.Release();
        Store.Engine.Events.WaitsChanged += Signal;
        try
        {
            while (true)
            {
                if ((await Store.ListTransactionsAsync()).FirstOrDefault(running => running.Name == name) is { WaitsFor.Count: > 0 } waiting)
                    return [.. waiting.WaitsFor.Select(wait => wait.Transaction)];
                Assert.NotSame(call, await Task.WhenAny(call, changed.WaitAsync()).WaitAsync(Patience));
            }
        }
        finally
        {
            Store.Engine.Events.WaitsChanged -= Signal;
            await (await Store.Engine.EpochAsync()).WaitsAsync();
        }
    }

    /// <summary>Saves the durable state and gives back what room it can. The journal is left for the log to trim.</summary>
    public Task CheckpointAsync() => Task.Run(() =>
    {
        var (engine, durable) = (Store.Engine, Store.Engine.Published.Durable);
        engine.Storage.Checkpoint(durable.State, durable.Sequence, engine.Published.Pins);
    });

    public async Task ReopenAsync()
    {
        await Store.DisposeAsync();
        Store = await XmlStore.OpenAsync(Folder.Path, Options);
    }

    public async ValueTask DisposeAsync()
    {
        await Store.DisposeAsync();
        Folder.Dispose();
    }
}
