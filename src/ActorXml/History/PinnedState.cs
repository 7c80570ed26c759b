using ActorXml.Core.Transactions;
using ActorXml.Journal;

namespace ActorXml.History;

/// <summary>The durable state of one moment. Its documents' pages stay on disk until it is disposed.</summary>
internal sealed class PinnedState : IDisposable, IAsyncDisposable
{
    private readonly Pin _pin;

    /// <param name="published">The engine's states.</param>
    /// <param name="document">The only document that will be read, if there is one.</param>
    public PinnedState(PublishedState published, string? document = null)
    {
        (_pin, var durable) = published.Pins.Add(() => published.Durable, durable => durable.State.Number, document);

        // The others stay only to be suggested in place of a name that is unknown.
        var documents = durable.State.Documents;
        if (document is not null && documents.TryGetValue(document, out var only))
            documents = documents.Clear().Add(document, only);

        // The link is cut, or a reader that stands still would keep every later commit in memory.
        Durable = durable with { State = durable.State with { Documents = documents, Link = new([]) } };
    }

    public DurableState Durable { get; }

    public StoreState State => Durable.State;

    public bool IsLent { get; private set; }

    /// <summary>Gives what keeps the pages for as long as it is reachable, for a reader that nobody will dispose.</summary>
    public object Lend()
    {
        IsLent = true;
        _pin.EndWhenCollected();
        return _pin;
    }

    public void Dispose() => _pin.Dispose();

    public ValueTask DisposeAsync()
    {
        Dispose();
        return default;
    }
}
