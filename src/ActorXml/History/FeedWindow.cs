using ActorXml.Core.Transactions;
using ActorXml.Journal;

namespace ActorXml.History;

/// <summary>The two durable states between which a feed is reading. Its versions are made from the pages of either.</summary>
/// <param name="published">The engine's states.</param>
/// <param name="name">The only document that is read, if there is one.</param>
internal sealed class FeedWindow(PublishedState published, string? name) : IDisposable
{
    private PinnedState? _earlier;
    private PinnedState _latest = new(published, name);

    /// <summary>Null in the first round.</summary>
    public StoreState? Earlier => _earlier?.State;

    public StoreState Latest => _latest.State;

    /// <summary>Waits for a later commit, and takes in all that there are by then.</summary>
    public async Task AdvanceAsync(CancellationToken cancellationToken)
    {
        Release(_earlier);
        _earlier = null;
        await published.ChangedSince(Latest.Number).WaitAsync(cancellationToken).ConfigureAwait(false);
        published.ThrowIfClosed();
        _earlier = _latest;
        _latest = new(published, name);
    }

    /// <inheritdoc cref="PinnedState.Lend"/>
    public object Lend() => _latest.Lend();

    public void Dispose()
    {
        Release(_earlier);
        Release(_latest);
    }

    /// <summary>A pin that an import's change has been given ends when that is collected.</summary>
    private static void Release(PinnedState? pinned)
    {
        if (pinned is { IsLent: false })
            pinned.Dispose();
    }
}
