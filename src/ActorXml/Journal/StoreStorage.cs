// Invariant: pages.db always holds one whole checkpoint, because its pages, its manifest and the deletion of what it makes
// obsolete are one SQL transaction. The journal is trimmed only afterwards, so the two together always hold every commit.

using System.Collections.Concurrent;
using System.Security.Cryptography;
using ActorXml.Core.Documents;
using ActorXml.Core.History;
using ActorXml.Core.Storage;
using ActorXml.Core.Transactions;
using ActorXml.Files;

namespace ActorXml.Journal;

/// <summary>Everything on disk but the journal's events: imports' pages and checkpoints.</summary>
internal sealed class StoreStorage : IImportedPages, IDisposable
{
    private readonly PageDatabase _pages;
    private readonly SqliteFile? _pagesFile;
    private readonly ConcurrentDictionary<long, SavedDocument> _saved = new();
    private readonly ConcurrentDictionary<long, long> _retiredAt = new();
    private readonly Lock _checkpointing = new();
    private long _lastId;

    public StoreStorage(StoreFolder folder)
    {
        Folder = folder;
        _pagesFile = new(folder.PagesFile, create: !folder.IsComplete);
        _pages = new(_pagesFile, new SqliteFile(folder.PagesFile, create: false));
        Journal = new JournalDatabase(folder.JournalFile, create: !folder.IsComplete);
    }

    public StoreStorage(PageDatabase pages, IJournal journal) => (_pages, Journal) = (pages, journal);

    /// <summary>Null for a partition of a cluster, whose tables are in PostgreSQL.</summary>
    public StoreFolder? Folder { get; }

    public IJournal Journal { get; }

    public MemoryBudget? Memory { get; private set; }

    /// <summary>The journal event up to which the newest checkpoint reaches.</summary>
    public long CheckpointSequence { get; private set; }

    /// <summary>Creates the store if it is new, and gives its last checkpoint.</summary>
    public StoreState Open()
    {
        if (Folder is not null)
            OpenFiles(Folder, _pagesFile!, (JournalDatabase)Journal);
        var manifest = Migration.Run(_pages, _pages.ReadManifest());
        CheckpointSequence = manifest.JournalSequence;
        return StoreState.Of(manifest.Commit, manifest.Documents.Select(entry =>
        {
            var document = Open(entry.Name, entry.Id, entry.Directory) with { Version = entry.Version, LastWork = entry.LastWork };
            _saved[entry.Id].Version = entry.Version;
            return KeyValuePair.Create(entry.Name, document);
        }));
    }

    public StoredDocument Open(string name, long document, long directory) => new(document, 0, _saved.GetOrAdd(document, _ => new(_pages, name, document, directory, Grew)).Content);

    /// <summary>Starts to keep the loaded pages within a bound.</summary>
    public void LimitMemory(long bytes, Func<StoreState> durable) => Memory = new(bytes, durable, _saved.GetValueOrDefault);

    public EntryLog EntriesOf(long document, EntryStream stream) => stream == EntryStream.History ? _saved[document].History : _saved[document].Work;

    public long DirectoryOf(long document) => _saved[document].Directory;

    /// <summary>The bytes of a document's pages on disk.</summary>
    public long SizeOf(long document) => _pages.SizeOf(document);

    /// <summary>After the first recovery, deletes the pages of imports that a crash cut short.</summary>
    public void DeleteOrphans()
    {
        var onDisk = _pages.Documents();
        _lastId = onDisk.Concat(_saved.Keys).DefaultIfEmpty().Max();
        onDisk.FindAll(id => !_saved.ContainsKey(id)).ForEach(Discard);
    }

    /// <summary>Writes an import's pages, so that its commit need log only where they are.</summary>
    public StoredDocument Save(string name, DocumentVersion content)
    {
        var saved = new SavedDocument(_pages, name, Interlocked.Increment(ref _lastId), 0, Grew);
        Action? adopt = null;
        _pages.Atomically(() => adopt = saved.Write(content, out _));
        adopt!();
        _saved[saved.Id] = saved;
        return new(saved.Id, 0, new ContentCell(content));
    }

    /// <summary>Deletes the pages of an import that certainly did not commit.</summary>
    public void Discard(long document)
    {
        _saved.TryRemove(document, out _);
        try
        {
            _pages.Atomically(() => _pages.Delete(document));
        }
        catch (ActorXmlException)
        {
            // They are orphans now, and the next open deletes them.
        }
    }

    /// <summary>Notes that a durable commit has dropped or replaced a document.</summary>
    public void Retire(long document, long commit) => _retiredAt[document] = commit;

    /// <param name="state">A durable state.</param>
    /// <param name="sequence">The journal event that ends with it.</param>
    /// <param name="oldestRead">The oldest state that a snapshot still reads.</param>
    /// <param name="options">They bound the history.</param>
    public void Checkpoint(StoreState state, long sequence, long oldestRead, XmlStoreOptions options)
    {
        lock (_checkpointing)
        {
            using var saving = Memory?.Saving();
            var unreachable = _retiredAt.Where(retired => retired.Value <= Math.Min(state.Number, oldestRead)).Select(retired => retired.Key).ToList();
            if (sequence < CheckpointSequence || (sequence == CheckpointSequence && unreachable.Count == 0))
                return;
            var adoptions = new List<Action>();
            _pages.Atomically(() =>
            {
                _pages.Write(new Manifest(state.Number, sequence, [.. state.Documents.Select(named => Write(named.Key, named.Value, options, adoptions))]));
                unreachable.ForEach(_pages.Delete);
            });
            adoptions.ForEach(adopt => adopt());
            foreach (long id in unreachable)
            {
                _saved.TryRemove(id, out _);
                _retiredAt.TryRemove(id, out _);
            }

            CheckpointSequence = sequence;
        }
    }

    /// <summary>A document of a state that the caller has pinned.</summary>
    public BackedUpDocument BackUp(string name, StoredDocument document)
    {
        List<byte[]> Entries(EntryStream stream, long last)
        {
            lock (_checkpointing)
                return [.. EntriesOf(document.Id, stream).BackFrom(last).Reverse()];
        }

        return new(name, document.Version, document.LastWork, document.Content, Entries(EntryStream.History, document.Version), Entries(EntryStream.Work, document.LastWork));
    }

    /// <summary>Writes documents as the first checkpoint of this new store, leaving their pages' own addresses alone.</summary>
    public void WriteCopy(BackupSource source, CancellationToken cancellationToken) => _pages.Atomically(() => _pages.Write(new Manifest(source.Commit, 0, [.. source.Documents.Select((document, index) =>
    {
        cancellationToken.ThrowIfCancellationRequested();
        var (id, plan) = (index + 1, new SavePlan(document.Content, new Dictionary<long, int>(), 1));
        _pages.Write(id, plan);
        foreach (var (stream, entries) in (ReadOnlySpan<(EntryStream, List<byte[]>)>)[(EntryStream.History, document.History), (EntryStream.Work, document.Work)])
        {
            var copy = new EntryLog(_pages, document.Name, id, stream);
            entries.ForEach(copy.Append);
            copy.Write((_, _, _) => true);
        }

        return new ManifestEntry(document.Name, id, document.Version, document.LastWork, plan.Directory);
    })])));

    /// <summary>Reads what is on disk afresh, past every cache, and gives the faults.</summary>
    public List<string> Check(StoreState state, long sequence, CancellationToken cancellationToken)
    {
        var faults = new List<string>();
        void Attempt(string part, Action check)
        {
            cancellationToken.ThrowIfCancellationRequested();
            try
            {
                check();
            }
            catch (StoreDamagedException damage)
            {
                faults.Add($"{part}: {damage.Fault}");
            }
        }

        lock (_checkpointing)
        {
            Attempt("pages.db", _pages.CheckStructure);
            Attempt("pages.db", () => _pages.ReadManifest());
            Attempt("journal.db", () => Journal.Check(CheckpointSequence, sequence));
            foreach (var (name, document) in state.Documents.OrderBy(named => named.Key, StringComparer.Ordinal))
            {
                Attempt(name, () =>
                {
                    var saved = _saved[document.Id];
                    DocumentChecker.Check(new SavedDocument(_pages, name, saved.Id, saved.Directory).Content());
                    if (document.Version != saved.Version)
                        DocumentChecker.Check(document.Content);
                    CheckHistory(name, document, saved.History);
                    WorkLog.Replay(name, document, saved.Work, XmlLimits.Default);
                });
            }
        }

        return faults;
    }

    public void Dispose()
    {
        lock (_checkpointing)
        {
            Journal.Dispose();
            _pages.Dispose();
            Folder?.Dispose();
        }
    }

    private void OpenFiles(StoreFolder folder, SqliteFile pagesFile, JournalDatabase journal)
    {
        // Nothing may be shown to a reader, or built on in another file, while a power cut can still take it.
        pagesFile.SyncLeftovers();
        journal.SyncLeftovers();

        string doing = $"open the store in '{folder.Path}'";
        FileErrors.Guard(doing, () =>
        {
            if (folder.ReadFormat() > 0)
                return;
            if (_pages.StoreId == 0)
                _pages.Initialize(RandomNumberGenerator.GetInt32(1, int.MaxValue));
            if (journal.StoreId == 0 && _pages.Documents().Count > 0)
                throw new StoreDamagedException("journal.db and the format file are missing or empty");
            if (journal.StoreId == 0)
                journal.Initialize(_pages.StoreId);
            folder.MarkComplete();
        });
        if (_pages.StoreId == 0 || _pages.StoreId != journal.StoreId)
            throw new StoreDamagedException("pages.db and journal.db do not belong together, or one of them has been emptied");

        // Before anything is migrated, so that an older version refuses the store instead of finding it damaged.
        FileErrors.Guard(doing, () =>
        {
            if (folder.ReadFormat() < StoreFolder.Format)
                folder.MarkComplete();
        });
    }

    private static void CheckHistory(string name, StoredDocument document, EntryLog history)
    {
        long? version = null;
        foreach (var entry in history.After(0).Select(HistoryEntry.Decode))
            version = entry.Previous == (version ?? entry.Previous) ? entry.Version : -1;
        if (!(version >= document.Version))
            throw new StoreDamagedException($"a part of the history of '{name}' is missing");
    }

    private void Grew(long bytes) => Memory?.Grew(bytes);

    private ManifestEntry Write(string name, StoredDocument document, XmlStoreOptions options, List<Action> adoptions)
    {
        var saved = _saved[document.Id];
        long directory = saved.Directory;
        if (document.Version != saved.Version && !saved.Holds(document.Content))
            adoptions.Add(saved.Write(document.Content, out directory));
        adoptions.Add(() => saved.Version = document.Version);
        adoptions.Add(saved.History.Write((_, count, size) => count < options.HistoryVersions && size < options.HistoryBytes));
        var neededFrom = new Lazy<long>(() => WorkLog.NeededFrom(saved.Work, document.LastWork));
        adoptions.Add(saved.Work.Write((chunk, _, _) => chunk.Last >= neededFrom.Value));
        return new(name, document.Id, document.Version, document.LastWork, directory);
    }
}
