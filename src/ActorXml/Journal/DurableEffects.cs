using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.History;
using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

/// <summary>What the commits of one journal event bring about besides a new state, held back until that event is synced.</summary>
internal sealed class DurableEffects : IChangeRecorder
{
    private const int MaxScratch = 1 << 20;

    private readonly List<(string Name, StoredDocument Document, EntryStream Stream, byte[] Entry)> _entries = [];
    private readonly List<(string Name, StoredDocument Import, StoredDocument Replaced)> _replaced = [];
    private readonly List<(long Document, long Commit)> _created = [];
    private readonly List<(StoredDocument Document, long Commit, bool WasDropped)> _retired = [];
    private readonly List<List<Departure>> _departures = [];
    private ByteWriter _scratch = new();
    private long _time;

    /// <summary>The documents that were dropped or replaced.</summary>
    public IEnumerable<long> Retired => _retired.Count == 0 ? [] : _retired.Select(retired => retired.Document.Id);

    /// <summary>The bytes of history that wait in memory for a checkpoint.</summary>
    public long Size { get; private set; }

    public int Commits { get; private set; }

    /// <summary>Gives the state after a commit. If it throws, nothing of the commit is kept.</summary>
    public StoreState Apply(StoreState state, IReadOnlyList<DocumentChange> changes, long unixMilliseconds, EditApplier applier)
    {
        (_time, int recorded) = (unixMilliseconds, _entries.Count);
        try
        {
            var next = state.Apply(changes, applier, this);
            bool drops = false;
            for (int i = 0; i < changes.Count; i++)
            {
                drops |= changes[i].Drops;
                if (changes[i].ChangesIdentity)
                    NoteSuccession(changes[i], state.Documents.GetValueOrDefault(changes[i].Name), next);
            }

            if (drops)
                _departures.Add(DeparturesIn(changes, next.Number));
            Commits++;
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
        HistoryEntry? entry = change switch
        {
            { Creates.Succession: { } succession } => new(after.Version, before?.Version ?? succession.FormerVersion, _time, succession.Kind, change.Author, [], []),
            { Creates: not null } => new(after.Version, before?.Version ?? 0, _time, XmlChangeKind.Import, change.Author, [], []) { Replaced = TopLevelOf(before) },
            { Edits.Count: > 0 } => new(after.Version, before!.Version, _time, change.Kind, change.Author, change.Edits, inverse),
            _ => null,
        };
        if (entry is not null)
            Add(change.Name, after, EntryStream.History, entry.Encode(_scratch));
        if (change.Work is { } work)
            Add(change.Name, after, EntryStream.Work, work);
    }

    public void Release(StoreStorage storage, Pins pins)
    {
        foreach (var (name, import, replaced) in _replaced)
            storage.Histories.Of(name, import).Replaced.Add(import.Version, replaced);
        foreach (var (name, document, stream, entry) in _entries)
            (stream == EntryStream.History ? storage.Histories.Of(name, document).Entries : storage.WorkOf(document.Id)).Append(entry);
        _departures.ForEach(storage.Histories.Add);
        foreach (var (document, commit, wasDropped) in _retired)
            storage.Retire(document.Id, new(commit, pins.LastSerial, wasDropped, document.Lineage));
        foreach (var (document, commit) in _created)
            storage.NoteCreated(document, commit);
        _created.Clear();
        _entries.Clear();
        _retired.Clear();
        _replaced.Clear();
        _departures.Clear();
        Commits = 0;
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

    private void NoteSuccession(DocumentChange change, StoredDocument? old, StoreState next)
    {
        if (old is not null)
            _retired.Add((old, next.Number, change.Drops));
        if (change.Creates is { } created)
            _created.Add((created.Id, next.Number));
        if (old is not null && change.Creates is { Succession: null })
            _replaced.Add((change.Name, next.Documents[change.Name], old));
    }

    private List<Departure> DeparturesIn(IReadOnlyList<DocumentChange> changes, long commit) =>
        [.. changes.Where(change => change.Drops).Select(drop => new Departure(commit, _time, drop.Author, drop.Name, drop.RenamedTo))];

    private void Add(string name, StoredDocument document, EntryStream stream, byte[] entry)
    {
        _entries.Add((name, document, stream, entry));
        Size += entry.Length;
    }
}
