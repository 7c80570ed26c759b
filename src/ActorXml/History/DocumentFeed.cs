using System.Runtime.CompilerServices;
using ActorXml.Journal;

namespace ActorXml.History;

/// <summary>The changes of one document under one name. It ends with a drop, and with a <see cref="RenamedException"/> after a rename.</summary>
internal sealed class DocumentFeed(PublishedState published, StoreStorage storage, QueryRunner queries, FeedRequest request)
{
    private readonly string _name = request.Name!;

    public async IAsyncEnumerable<XmlChange> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        published.ThrowIfClosed();
        using var window = new FeedWindow(published, _name);
        var feed = new FeedContext(request, window, queries, cancellationToken);
        var (history, version) = Begin(window);
        long? told = null;
        for (bool hasDeparted = false; ;)
        {
            using (var replay = new ChangeReplay(feed, history, version, hasDeparted))
            {
                while (replay.Next is { } next)
                {
                    version = next.Version;
                    if (replay.Take() is not { } change)
                        continue;
                    told = version;
                    yield return change;
                }
            }

            if (hasDeparted && storage.Histories.DepartureOf(_name, version) is { RenamedTo: { } renamed })
                throw new RenamedException(renamed, version);
            if (hasDeparted)
                yield break;
            if (told != version)
                yield return XmlChange.Mark(_name, FeedRequest.PositionOf(told = version)!);
            if (!request.Follows)
                yield break;

            await window.AdvanceAsync(cancellationToken).ConfigureAwait(false);
            var document = window.Latest.Documents.GetValueOrDefault(_name);
            hasDeparted = document?.Lineage != history.Document.Lineage;
            history = hasDeparted ? history : new(storage, _name, document!);
        }
    }

    private (DocumentHistory History, long After) Begin(FeedWindow window)
    {
        var state = window.Latest;
        long? after = request.After == FeedRequest.Now ? state.Find(_name).Version : request.After is { } text ? FeedPosition.VersionIn(text) : null;
        if (after is > 0 and var seen && storage.Histories.DepartureOf(_name, seen) is { RenamedTo: { } renamed } departure && departure.Version <= state.Number)
        {
            // Another document may have come to this name, with that version in its past.
            if (state.Documents.GetValueOrDefault(_name) is not { } present || new DocumentHistory(storage, _name, present).TimeOf(seen) is null)
                throw new RenamedException(renamed, seen);
        }

        var history = DocumentHistory.Of(storage, _name, state, after ?? 0);
        long start = history.Start;
        if (after is null || (after == 0 && history.Log.First?.Kind == XmlChangeKind.Import))
            return (history, start);
        return after >= start ? (history, after.Value) : throw history.Lost(after.Value);
    }
}
