using ActorXml.Core.Transactions;
using ActorXml.Journal;

namespace ActorXml.History;

/// <summary>The durable state of one moment. Its documents' pages stay on disk until it is disposed, which must be done once.</summary>
internal sealed class PinnedState(PublishedState published) : IDisposable, IAsyncDisposable
{
    public DurableState Durable { get; } = published.Pin();

    public StoreState State => Durable.State;

    public void Dispose() => published.Unpin(State.Number);

    public ValueTask DisposeAsync()
    {
        Dispose();
        return default;
    }
}
