namespace ActorXml.Cluster.Tests;

/// <summary>Two nodes with two partitions each, for the tests of one class.</summary>
public sealed class TwoNodes(Postgres postgres) : IAsyncLifetime
{
    /// <summary>A test of a lost decision waits half of this.</summary>
    private const int CallSeconds = 12;

    private int _names;

    internal TestNode Caller { get; private set; }

    internal TestNode Other { get; private set; }

    public async Task InitializeAsync()
    {
        if (Postgres.SkipReason is not null)
            return;
        string database = await postgres.NewDatabaseAsync();
        var options = new XmlStoreOptions { Limits = new() { MaxQueryTime = TimeSpan.FromHours(1) } };
        Caller = await TestNode.StartAsync(database, options, callSeconds: CallSeconds);
        Other = await TestNode.StartAsync(database, options, seed: Caller, callSeconds: CallSeconds);
        do
            await Task.WhenAll(Caller.ReadyAsync(), Other.ReadyAsync());
        while (Caller.Node.Partitions.Count(partition => Other.Node.Local(partition) is not null) != TestNode.Partitions / 2);
    }

    /// <summary>A new name, of a document that lives on the caller's node or on the other.</summary>
    public string NewName(bool remote, string stem = "doc") => TestNode.NameIn(Caller.Node.Partitions.First(partition => Caller.Node.Local(partition) is null == remote), $"{stem}{++_names}-");

    public async Task DisposeAsync()
    {
        if (Other is not null)
            await Task.WhenAll(Other.DisposeAsync().AsTask(), Caller.DisposeAsync().AsTask());
    }
}
