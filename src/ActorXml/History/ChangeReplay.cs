// A watcher pulls from the durable history at its own pace, and replays each change on its own copy-on-write version to
// make the patch. Writers only ever complete one shared signal, so a slow watcher costs them nothing and queues nothing.

using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.History;
using ActorXml.Journal;

namespace ActorXml.History;

/// <summary>What the replays of one feed share.</summary>
internal sealed record FeedContext(FeedRequest Request, FeedWindow Window, QueryRunner Queries, CancellationToken Cancellation)
{
    public EditApplier Applier { get; } = new();
}

/// <summary>Goes through one document's changes after a version, up to the state that its history is of.</summary>
internal sealed class ChangeReplay : IDisposable
{
    private readonly FeedContext _feed;
    private readonly DocumentHistory _history;
    private readonly IEnumerator<byte[]> _entries;
    private readonly bool _hasDeparted;
    private long _version;

    // The version before the next change. Null until one is wanted.
    private DocumentVersion? _content;

    /// <param name="feed">The feed.</param>
    /// <param name="history">The document's.</param>
    /// <param name="after">It must not be before the history's start.</param>
    /// <param name="hasDeparted">Whether the name has lost it since that state. Its changes then go on beyond that, as far as they can be made.</param>
    public ChangeReplay(FeedContext feed, DocumentHistory history, long after, bool hasDeparted = false)
    {
        _feed = feed;
        _history = history;
        _version = after;
        _hasDeparted = hasDeparted;
        _entries = history.Log.Entries.After(after).GetEnumerator();
        MoveOn();
    }

    /// <summary>Null at the end.</summary>
    public HistoryEntry? Next { get; private set; }

    /// <summary>The document's name after the next change.</summary>
    public string Name => NameAt(Next!.Version);

    /// <summary>Null if the request's filters leave it out.</summary>
    public XmlChange? Take()
    {
        _feed.Cancellation.ThrowIfCancellationRequested();
        var entry = Next!;
        bool isWanted = _feed.Request.Wants(Name, NameAt(entry.Previous), entry.Author, entry.UnixMilliseconds);
        var difference = !isWanted ? PassOver(entry) : entry.Kind == XmlChangeKind.Import || ComesIntoSight(entry) ? OfWhole(entry) : OfEdits(entry);
        var change = difference is null ? null : new XmlChange(Name, entry.Version, entry.Kind, entry.Author, DateTimeOffset.FromUnixTimeMilliseconds(entry.UnixMilliseconds), difference);
        _version = entry.Version;
        MoveOn();
        return change;
    }

    public void Dispose() => _entries.Dispose();

    private string NameAt(long version) => _history.Log.Marks.NameAt(version) ?? _history.Name;

    /// <summary>Who follows a store has not seen what a document holds that is renamed from another partition, or from outside the prefix.</summary>
    private bool ComesIntoSight(HistoryEntry entry) => entry.Kind == XmlChangeKind.Rename && _feed.Request.Name is null
        && (entry.Previous == _history.Log.Marks.ForeignUpTo || !NameAt(entry.Previous).StartsWith(_feed.Request.Prefix, StringComparison.Ordinal));

    private void MoveOn()
    {
        Next = (_hasDeparted || _version < _history.Document.Version) && _entries.MoveNext() ? HistoryEntry.Decode(_entries.Current) : null;
        if (Next is null ? _version < _history.Document.Version : Next.Previous > _version)
            throw _history.Lost(_version);
        if (_hasDeparted && Next?.Kind == XmlChangeKind.Import)
            Next = null;
    }

    private XmlDifference? PassOver(HistoryEntry entry)
    {
        _content = _content is null || entry.Kind == XmlChangeKind.Import ? null : After(entry);
        return null;
    }

    private XmlDifference? OfWhole(HistoryEntry entry)
    {
        _content = _history.At(entry.Version, _feed.Cancellation).Content;
        return _feed.Request.Path is null || Selected(_content).Count > 0
            ? new([RenameIn(entry) ?? new(XmlEditKind.Import, "/", null, null)], PatchWriter.OfImport(entry.Replaced, _content), _feed.Window.Lend())
            : null;
    }

    private XmlDifference? OfEdits(HistoryEntry entry)
    {
        if (entry.Edits.Count == 0)
        {
            PassOver(entry);
            return XmlDifference.Without(RenameIn(entry));
        }

        DocumentReader before = new(_content ??= ContentAt(entry.Previous)), after = new(_content = After(entry));
        var sites = new ChangeSites(before, after, entry.Edits);
        bool Concerns(DocumentReader side) => sites.Concern(Selected(side.Version));
        return _feed.Request.Path is null || Concerns(after) || Concerns(before) ? XmlDifference.Between(before, after, sites, _feed.Request.WantsEdits ? entry.Edits : []) : null;
    }

    private XmlEdit? RenameIn(HistoryEntry entry) => entry.Kind == XmlChangeKind.Rename ? new(XmlEditKind.Rename, "/", NameAt(entry.Previous), Name) : null;

    private DocumentVersion After(HistoryEntry entry) =>
        entry.Version == _history.Document.Version ? _history.Document.Content : _feed.Applier.Apply(DocumentHistory.Across(entry, _content!), entry.Edits);

    /// <summary>A watcher that keeps up has this version from its last round.</summary>
    private DocumentVersion ContentAt(long version)
    {
        if (_feed.Window.Earlier?.Documents.GetValueOrDefault(_history.Name) is not { } known || known.Lineage != _history.Document.Lineage)
            return _history.At(version, _feed.Cancellation).Content;
        if (known.Version == version)
            return known.Content;
        if (!_hasDeparted)
            return _history.At(version, _feed.Cancellation).Content;

        // Nothing later is left of a departed document, so the way leads forward.
        var passed = _history.Log.Entries.After(known.Version).TakeWhile(entry => EntryLog.NumberOf(entry) <= version).Select(HistoryEntry.Decode);
        return passed.Aggregate(known.Content, (content, entry) => _feed.Applier.Apply(DocumentHistory.Across(entry, content), entry.Edits));
    }

    private List<Label> Selected(DocumentVersion version) => _feed.Queries.SelectLabels(_feed.Request.Path!.Value, version, _feed.Cancellation);
}
