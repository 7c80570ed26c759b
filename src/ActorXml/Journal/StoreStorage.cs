using System.Collections.Concurrent;
using System.Security.Cryptography;
using ActorXml.Core.Documents;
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
    private readonly Lock _checkpointing = new();
    private long _lastId;

    public StoreStorage(StoreFolder folder, MemoryBudget memory, DiskRoom? disk = null)
    {
        Disk = disk;
        Folder = folder;
        Memory = memory;
        _pagesFile = new(folder.PagesFile, create: !folder.IsComplete);
        _pages = new(_pagesFile, new SqliteFile(folder.PagesFile, create: false)) { ScratchFolder = folder.Path, Disk = disk };
        Journal = new JournalDatabase(folder.JournalFile, create: !folder.IsComplete);
    }

    public StoreStorage(PageDatabase pages, IJournal journal, MemoryBudget memory) => (_pages, Journal, Memory) = (pages, journal, memory);

    /// <summary>Null for a partition of a cluster, whose tables are in PostgreSQL.</summary>
    public StoreFolder? Folder { get; }

    public IJournal Journal { get; }

    public MemoryBudget Memory { get; }

    /// <summary>Null for a partition, and for a backup that is being written.</summary>
    public DiskRoom? Disk { get; }

    public RetiredDocuments Retired { get; private set; } = null!;

    public Histories Histories { get; private set; } = null!;

    public CommitNumbers Numbers { get; private set; } = null!;

    /// <summary>The journal event up to which the newest checkpoint reaches.</summary>
    public long CheckpointSequence { get; private set; }

    /// <summary>Creates the store if it is new, and gives its last checkpoint.</summary>
    /// <param name="options">The bounds on history that they set are stored.</param>
    public StoreState Open(XmlStoreOptions options)
    {
        Disk?.Review(mayReserve: false);
        if (Folder is not null)
            OpenFiles(Folder, _pagesFile!, (JournalDatabase)Journal);
        var manifest = Migration.Run(_pages, Memory, _pages.ReadManifest());
        Histories = new(_pages) { Bounds = options.BoundsOver(manifest.Settings.History) };
        Retired = new(_pages, Histories);
        Numbers = new(manifest, Journal.Gaps);

        // At once, since the next to open the store may be a tool that recovers it and sets none.
        if (Histories.Bounds != manifest.Settings.History)
            _pages.Atomically(() => _pages.Write(manifest with { Settings = manifest.Settings with { History = Histories.Bounds } }));
        CheckpointSequence = manifest.JournalSequence;
        Retired.ReadMarks();
        Disk?.Review();
        _lastId = manifest.Documents.Select(entry => entry.Id).Concat(Retired.Marked).Append(_pages.LastDocument()).Max();
        return StoreState.Of(manifest.Commit, manifest.Documents.Select(entry =>
            KeyValuePair.Create(entry.Name, Open(entry.Name, entry.Id, entry.Directory) with { Version = entry.Version, LastWork = entry.LastWork, Lineage = entry.Lineage })));
    }

    public StoredDocument Open(string name, long document, long directory) => new(document, 0, new ContentCell(_saved.GetOrAdd(document, _ => new(_pages, Memory, name, document, directory))));

    public EntryLog WorkOf(long document) => _saved[document].Work;

    /// <summary>As of a commit.</summary>
    public StoreSettings SettingsAt(long commit) => new(Histories.Bounds, Journal.Gaps is null ? Numbers.Gaps.Before(commit) : []);

    public long DirectoryOf(long document) => _saved[document].Directory is var directory && !_pages.IsWaiting(document, directory)
        ? directory
        : throw new InvalidOperationException("An import is about to be logged before its pages are durable.");

    /// <summary>The bytes of a document's pages on disk.</summary>
    public long SizeOf(long document) => _pages.SizeOf(document);

    /// <summary>After the first recovery, deletes the pages of imports that a crash cut short, and what is left of documents that were being deleted.</summary>
    public void DeleteOrphans(StoreState state)
    {
        var orphans = _pages.Documents().Union(Retired.Marked).Where(id => !_saved.ContainsKey(id)).ToList();
        var lineages = _pages.Lineages().Except(state.Documents.Values.Select(document => document.Lineage)).Except(Retired.Lineages).Where(id => !_saved.ContainsKey(id)).ToList();
        PageDatabase.UnlessItFails(() =>
        {
            _pages.Delete(lineages, orphans);
            Retired.Unmark(orphans);
        });
    }

    /// <summary>Builds an import straight into the store, so that its commit need log only where its pages are. <see cref="Sync"/> must come before that.</summary>
    public StoredDocument Import(string name, Func<BuildRoom, BuiltDocument> build) => Create(name, saved =>
    {
        var cell = new ContentCell(saved.Build(build));
        cell.SavedIn(saved);
        return cell;
    });

    /// <summary>Copies a version from elsewhere, with any history that it brings, and makes it durable.</summary>
    public StoredDocument Save(string name, ArrivingDocument arriving)
    {
        var document = Create(name, saved =>
        {
            saved.Copy(arriving.Content, default);
            Sync(saved.Id);
            if (arriving.Former is not { } former)
                return new(saved);

            var history = Histories.New(name, saved.Id);
            history.Adopt(former.History, former.MarksAfter(former.History.Marks));
            _pages.Atomically(() => history.Write());
            return new(saved);
        });
        return document with { Succession = arriving.Succession };
    }

    /// <summary>Makes an import's pages durable. Many small ones share one sync.</summary>
    public void Sync(long document) => _pages.Sync(document, _saved[document].Directory);

    /// <summary>Deletes the pages of an import that certainly did not commit. If that fails, the next open does.</summary>
    public void Discard(long document)
    {
        _saved.TryRemove(document, out _);

        // The import may have filled the disk, and deleting needs room too.
        Disk?.Review();
        _pages.Discard(document, 0);
        Disk?.Review();
    }

    /// <summary>Notes that a durable commit has imported a document.</summary>
    public void NoteCreated(long document, long commit) => _saved[document].CreatedAt = commit;

    /// <summary>Notes that a durable commit has dropped or replaced a document.</summary>
    public void Retire(long document, Retirement retirement) => Retired.Add(_saved[document], retirement);

    /// <summary>The bytes of a document's pages before compression, or 0 if it has not been read.</summary>
    public long LiveBytesOf(long document) => _saved[document].LiveBytes;

    /// <param name="state">A durable state.</param>
    /// <param name="sequence">The journal event that ends with it.</param>
    /// <param name="pins">What they hold stays on disk.</param>
    public void Checkpoint(StoreState state, long sequence, Pins pins)
    {
        lock (_checkpointing)
        {
            if (sequence < CheckpointSequence)
                return;
            var documents = state.Documents.Values.Select(document => (Stored: document, Saved: _saved[document.Id])).ToList();

            // This covers the tidying too, since the next checkpoint waits for that.
            using var running = Memory.Saving();
            if (sequence > CheckpointSequence)
                new CheckpointWriter(_pages, pins, Histories, SettingsAt(state.Number)).Write(state.Number, sequence, documents);
            CheckpointSequence = sequence;
            var readers = new Readers(pins);
            Tidy(() =>
            {
                Retired.DeleteUpTo(state.Number, readers).ForEach(gone => _saved.TryRemove(gone.Id, out _));
                new Reclaimer(_pages).Thin(documents.Select(document => document.Saved), readers);
            });
        }
    }

    /// <summary>If the disk has little room, frees that of the dropped documents now. No checkpoint may be under way.</summary>
    public void MakeRoom(Pins pins)
    {
        if (Disk is null || Retired.IsEmpty || !Disk.IsTight)
            return;
        Disk.Review();
        lock (_checkpointing)
            Tidy(() => Retired.DeleteDropped(new(pins)));
        Disk.Review();
    }

    /// <summary>If the disk has little room, keeps the journal's write-ahead file short. No event may be on its way there.</summary>
    public void CompactJournal()
    {
        if (Disk?.IsTight == true && Journal is JournalDatabase journal && journal.UncopiedBytes > Disk.UncopiedAllowance)
            PageDatabase.UnlessItFails(journal.Compact);
    }

    /// <summary>Runs work on what checkpoints write, while none runs.</summary>
    public T BetweenCheckpoints<T>(Func<T> work)
    {
        lock (_checkpointing)
            return work();
    }

    /// <summary>A document of a state that the caller has pinned.</summary>
    public BackedUpDocument BackUp(string name, StoredDocument document) => new(
        name,
        document.Version,
        document.LastWork,
        document.Content,
        BetweenCheckpoints(() => Histories.Of(name, document).Copy(document.Version)),
        BetweenCheckpoints(() => WorkOf(document.Id).BackFrom(document.LastWork).Reverse().ToList()));

    /// <summary>Writes documents as the first checkpoint of this new store.</summary>
    public void WriteCopy(BackupSource source, CancellationToken cancellationToken) => new BackupWriter(_pages, Memory, Histories).Write(source, cancellationToken);

    /// <summary>Reads what is on disk afresh, and gives the faults.</summary>
    /// <param name="durable">A state that the caller has pinned.</param>
    /// <param name="pins">The engine's pins.</param>
    /// <param name="cancellationToken">Ends it.</param>
    public List<string> Check(DurableState durable, Pins pins, CancellationToken cancellationToken)
    {
        var check = new StoreCheck(_pages, _checkpointing, pins, cancellationToken);
        check.CheckFiles(() => Journal.Check(CheckpointSequence, durable.Sequence), Histories);
        foreach (var (name, document) in durable.State.Documents.OrderBy(named => named.Key, StringComparer.Ordinal))
            check.CheckDocument(document, _saved[document.Id], Histories.Of(name, document));
        return check.Faults;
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
        // The first use of each file takes a little room, which the copying below might not leave.
        _ = (_pages.StoreId, journal.StoreId);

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

    private StoredDocument Create(string name, Func<SavedDocument, ContentCell> write)
    {
        Disk?.RequireRoom();
        long id = Interlocked.Increment(ref _lastId);
        try
        {
            return new(id, 0, write(_saved[id] = new(_pages, Memory, name, id, 0)));
        }
        catch
        {
            Discard(id);
            throw;
        }
    }

    /// <summary>Runs what only gives room back. If it fails, the next checkpoint tries again.</summary>
    private void Tidy(Action tidy)
    {
        PageDatabase.UnlessItFails(tidy);
        _pages.Compact();
    }
}
