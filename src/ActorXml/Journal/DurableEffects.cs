using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.History;
using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

/// <summary>What the commits of one journal event bring about besides a new state, held back until that event is synced.</summary>
internal sealed class DurableEffects : IChangeRecorder
{
    private const int MaxScratch = 1 << 20;

    private readonly List<(long Document, EntryStream Stream, byte[] Entry)> _entries = [];
    private readonly List<(long Document, long Commit)> _created = [];
    private readonly List<(long Document, long Commit, bool WasDropped)> _retired = [];
    private ByteWriter _scratch = new();
    private long _time;

    /// <summary>The documents that were dropped or replaced.</summary>
    public IEnumerable<long> Retired => _retired.Count == 0 ? [] : _retired.Select(retired => retired.Document);

    /// <summary>The bytes of history that wait in memory for a checkpoint.</summary>
    public long Size { get; private set; }

    /// <summary>Gives the state after a commit. If it throws, nothing of the commit is kept.</summary>
    public StoreState Apply(StoreState state, IReadOnlyList<DocumentChange> changes, long unixMilliseconds, EditApplier applier)
    {
        (_time, int recorded) = (unixMilliseconds, _entries.Count);
        try
        {
            var next = state.Apply(changes, applier, this);
            for (int i = 0; i < changes.Count; i++)
            {
                if (changes[i].ChangesIdentity && state.Documents.TryGetValue(changes[i].Name, out var old))
                    _retired.Add((old.Id, next.Number, changes[i].Drops));
                if (changes[i].Creates is { } created)
                    _created.Add((created.Id, next.Number));
            }

            return next;
        }
        catch
        {
            _entries.RemoveRange(recorded, _entries.Count - recorded);
            throw;
        }
    }

    public void Record(DocumentChange change, StoredDocument? before, StoredDocument after, List<Edit> inverse)
    {
        if (change.Creates is not null)
            Add(after, EntryStream.History, new HistoryEntry(after.Version, before?.Version ?? 0, _time, XmlChangeKind.Import, change.Author, [], []) { Replaced = TopLevelOf(before) }.Encode(_scratch));
        else if (change.Edits.Count > 0)
            Add(after, EntryStream.History, new HistoryEntry(after.Version, before!.Version, _time, change.Kind, change.Author, change.Edits, inverse).Encode(_scratch));
        if (change.Work is { } work)
            Add(after, EntryStream.Work, work);
    }

    public void Release(StoreStorage storage, Pins pins)
    {
        foreach (var (document, stream, entry) in _entries)
            storage.EntriesOf(document, stream).Append(entry);
        foreach (var (document, commit, wasDropped) in _retired)
            storage.Retire(document, new(commit, pins.LastSerial, wasDropped));
        foreach (var (document, commit) in _created)
            storage.NoteCreated(document, commit);
        _created.Clear();
        _entries.Clear();
        _retired.Clear();
        (Size, _scratch) = (0, Size > MaxScratch ? new() : _scratch);
    }

    private static TopLevel TopLevelOf(StoredDocument? replaced)
    {
        try
        {
            return replaced is null ? default : TopLevel.Of(replaced.Content);
        }
        catch (StoreDamagedException)
        {
            // Replacing a damaged document is how it is mended, so that must not depend on reading it.
            return default;
        }
    }

    private void Add(StoredDocument document, EntryStream stream, byte[] entry)
    {
        _entries.Add((document.Id, stream, entry));
        Size += entry.Length;
    }
}
