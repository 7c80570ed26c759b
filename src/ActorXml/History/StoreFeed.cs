// There is no log of the whole store: each document has its own history, which goes when it is dropped. So this feed merges
// those, and the departures, in rounds. A round gives all between two durable states, by commit and within a commit by name.

using System.Runtime.CompilerServices;
using ActorXml.Core.History;
using ActorXml.Core.Transactions;
using ActorXml.Journal;

namespace ActorXml.History;

/// <summary>The changes of all the documents of a store or a partition.</summary>
internal sealed class StoreFeed(PublishedState published, StoreStorage storage, QueryRunner queries, FeedRequest request)
{
    private static readonly Comparer<(long Version, string Name)> InOrder = Comparer<(long Version, string Name)>.Create(
        (left, right) => left.Version != right.Version ? left.Version.CompareTo(right.Version) : string.CompareOrdinal(left.Name, right.Name));

    // Each source is a replay or a departure.
    private readonly PriorityQueue<object, (long Version, string Name)> _sources = new(InOrder);

    // Up to this version some changes have been trimmed, which a reader who asked for what is kept has accepted.
    private long _trimmedUpTo;

    public async IAsyncEnumerable<XmlChange> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        published.ThrowIfClosed();
        using var window = new FeedWindow(published, null);
        var feed = new FeedContext(request, window, queries, cancellationToken);
        var position = request.After == FeedRequest.Now ? new(window.Latest.Number) : FeedPosition.Parse(request.After);
        DocumentHistory.RequireKnown(storage, window.Latest, null, position.Version);
        for (FeedPosition? told = null; ; await window.AdvanceAsync(cancellationToken).ConfigureAwait(false))
        {
            Gather(feed, position);
            while (_sources.TryDequeue(out object? source, out var key))
            {
                var change = Take(source);
                if (change is null || (key.Version == position.Version && string.CompareOrdinal(key.Name, position.Document) <= 0))
                    continue;
                bool isLastOfCommit = !_sources.TryPeek(out _, out var next) || next.Version != key.Version;
                told = new(key.Version, isLastOfCommit ? null : key.Name, key.Version <= _trimmedUpTo);
                yield return change.At($"{told}");
            }

            position = new(window.Latest.Number);
            if (told != position)
                yield return XmlChange.Mark("", $"{told = position}");
            if (!request.Follows)
                yield break;
        }
    }

    private void Gather(FeedContext feed, FeedPosition position)
    {
        var state = feed.Window.Latest;
        long after = position.Document is null ? position.Version : position.Version - 1;
        HashSet<(long Version, string From)> renames = [];
        foreach (var (name, document) in state.Documents.Where(named => named.Value.Version > after))
        {
            var history = new DocumentHistory(storage, name, document);
            if (!IsSelected(name) && !history.Log.Marks.Names.Any(former => IsSelected(former.Name)))
                continue;
            long start = StartIn(history, after, position.TakesWhatIsKept);
            renames.UnionWith(history.RenamesAfter(start));
            Enqueue(new(feed, history, start));
        }

        long known = storage.Histories.DeparturesKnownFrom();
        if (after < known - 1)
            _trimmedUpTo = position.TakesWhatIsKept ? Math.Max(_trimmedUpTo, known) : throw new VersionGoneException($"The drops and renames after version {after} are no longer all kept.", known);

        // A rename is told by its document's history. If that has left the partition or was dropped since, the old name's loss is all there is to tell.
        var departures = storage.Histories.DeparturesAfter(after).TakeWhile(departure => departure.Version <= state.Number);
        foreach (var departure in departures.Where(departure => IsSelected(departure.Name) && !renames.Contains((departure.Version, departure.Name))))
        {
            _sources.Enqueue(departure, (departure.Version, departure.Name));
            if (feed.Window.Earlier?.Documents.GetValueOrDefault(departure.Name) is { } last && IsEndOf(last, departure, after))
                Enqueue(new(feed, new(storage, departure.Name, last), last.Version, hasDeparted: true));
        }
    }

    /// <summary>A name can lose several documents in one round, and only the first is the one that the round before has left.</summary>
    private bool IsEndOf(StoredDocument last, Departure departure, long after) => storage.Histories.DepartureOf(departure.Name, Math.Max(after, last.Version))!.Version == departure.Version;

    private long StartIn(DocumentHistory history, long after, bool takesWhatIsKept)
    {
        after = Math.Max(after, history.Log.Marks.ForeignUpTo);
        long start = history.Start;
        if (after >= start)
            return after;
        _trimmedUpTo = takesWhatIsKept ? Math.Max(_trimmedUpTo, start) : throw history.Lost(after);
        return start;
    }

    private bool IsSelected(string name) => name.StartsWith(request.Prefix, StringComparison.Ordinal);

    private void Enqueue(ChangeReplay replay)
    {
        if (replay.Next is { } next)
            _sources.Enqueue(replay, (next.Version, replay.Name));
        else
            replay.Dispose();
    }

    private XmlChange? Take(object source)
    {
        if (source is ChangeReplay replay)
        {
            var change = replay.Take();
            Enqueue(replay);
            return change;
        }

        var (version, time, author, name, renamedTo) = (Departure)source;
        XmlEdit edit = renamedTo is null ? new(XmlEditKind.Delete, "/", null, null) : new(XmlEditKind.Rename, "/", name, renamedTo);
        return request.Wants(name, name, author, time) ? new(name, version, XmlChangeKind.Drop, author, DateTimeOffset.FromUnixTimeMilliseconds(time), XmlDifference.Without(edit)) : null;
    }
}
