using ActorXml.Core.Documents;
using ActorXml.Core.Storage;
using ActorXml.Core.Transactions;
using ActorXml.Files;

namespace ActorXml.Journal;

/// <summary>A document's pages on disk, and the version that they hold. One import or checkpoint at a time writes them.</summary>
internal sealed class SavedDocument : ISavedContent
{
    /// <summary>What a loaded document takes beyond its pages, its actors included, and what a byte of its directory becomes.</summary>
    private const int BytesPerDocument = 16 * 1024, BytesPerDirectoryByte = 4;

    private readonly PageDatabase _pages;
    private readonly MemoryBudget _memory;
    private readonly Lock _gate = new();
    private readonly WeakReference<DocumentVersion?> _content = new(null);
    private readonly DocumentRows _rows;

    // The segments below this are format 1's, and go with the next manifest.
    private long _outdatedBelow;

    // Null until the directory has been read or written.
    private PageRef[]? _roots;
    private int _directoryBytes;

    /// <param name="pages">The database.</param>
    /// <param name="memory">Bounds what is read.</param>
    /// <param name="name">The document's name.</param>
    /// <param name="id">Its id.</param>
    /// <param name="directory">The segment of its directory, or 0 for one that has yet to be written.</param>
    public SavedDocument(PageDatabase pages, MemoryBudget memory, string name, long id, long directory)
    {
        _pages = pages;
        _memory = memory;
        (Name, Id, Directory) = (name, id, directory);
        _rows = new(pages, id, isNew: directory == 0);
        Pages = new(_rows, memory.Cache, id, name, memory.NoteUnsaved);
        Work = new(pages, $"the cooperative work of '{name}'", id, EntryStream.Work);
    }

    public string Name { get; }

    public long Id { get; }

    public PageSpace Pages { get; }

    public EntryLog Work { get; }

    /// <summary>The segment of the directory. No segment in use has a higher number.</summary>
    public long Directory { get; private set; }

    public long NextSegment => _rows.Next;

    /// <summary>The commit that imported it, or 0 if that was before the store was opened.</summary>
    public long CreatedAt { get; set; }

    /// <summary>The bytes of its pages before compression, or 0 if it has not been read.</summary>
    public long LiveBytes { get; private set; }

    /// <summary>Null until it has been read. Only checkpoints use it.</summary>
    public DeadPages? Dead { get; private set; }

    /// <summary>While anyone has a version of this document, that gives the same object, so that all versions share one synopsis.</summary>
    public DocumentVersion Read()
    {
        lock (_gate)
        {
            if (_content.TryGetTarget(out var known))
                return known;
            byte[][] directory = Pages.Read(Directory);
            if (FormatOne.IsDirectory(directory))
                return Upgrade(directory);
            var (content, layout) = DocumentDirectory.Read(directory, Pages);
            Dead ??= new(layout.Dead);
            Remember(content, layout, directory[^1].Length);
            return content;
        }
    }

    public void Admit(ContentCell cell) => _memory.Cache.Admit(cell, (int)Math.Min(int.MaxValue / 2, BytesPerDocument + ((long)_directoryBytes * BytesPerDirectoryByte)));

    public void NoteChanged() => _memory.NoteUnsaved(BytesPerDocument);

    /// <summary>Builds the document's first version straight into its pages. They are durable after <see cref="PageDatabase.Sync"/>.</summary>
    public DocumentVersion Build(Func<BuildRoom, BuiltDocument> build)
    {
        Pages.Abandon();
        long addedBefore = Pages.AddedBytes;
        using var scratch = new ScratchSegments(_pages.ScratchFolder);
        var (content, storedNodes) = build(Pages.RoomWith(scratch, _memory.Bytes));
        _roots = [storedNodes, content.Elements.Whole().Root.Ref, content.Values.Whole().Root.Ref];
        LiveBytes = Pages.AddedBytes - addedBefore;
        Dead = new([]);
        WriteChanges(content, () => 0).Adopt();
        return content;
    }

    /// <summary>Writes a version from elsewhere as the document's first.</summary>
    public void Copy(DocumentVersion content, CancellationToken cancellationToken) => Directory = VersionCopier.Copy(content, Pages, cancellationToken);

    /// <summary>For a checkpoint in which it has not changed.</summary>
    /// <param name="upgrades">Whether to read it, which brings it from format 1 if need be.</param>
    public PendingSave AsItIs(bool upgrades)
    {
        try
        {
            if (upgrades && _roots is null)
                Read();
        }
        catch (StoreDamagedException)
        {
            // A damaged document must not keep the others shut. It stays as it is, and whoever reads it hears of the damage.
        }

        lock (_gate)
            return new(Directory, [(0, _outdatedBelow)], _outdatedBelow == 0 ? static () => { } : () => _outdatedBelow = 0);
    }

    /// <summary>For a checkpoint with a later version.</summary>
    /// <param name="content">The version.</param>
    /// <param name="pins">Those that are taken from now on cannot reach the pages that die.</param>
    public PendingSave Write(DocumentVersion content, Pins pins)
    {
        Pages.Abandon();
        var unchanged = AsItIs(upgrades: false);

        // Between the old directory and the first new segment lies only what failed checkpoints have left.
        var replaced = (Directory, _rows.Next);
        var save = WriteChanges(content, () => pins.LastSerial);
        return new(save.Directory, [.. unchanged.Obsolete, replaced], unchanged.Adopt + save.Adopt);
    }

    private PendingSave WriteChanges(DocumentVersion content, Func<long> lastReader)
    {
        var own = content with { Elements = content.Elements.ForCheckpoint(), Values = content.Values.ForCheckpoint() };

        // Not earlier: until the indexes were merged, a new reader could reach the pages that the merge has replaced.
        long readersSoFar = lastReader();
        var plan = new SavePlan(Pages, DocumentDirectory.TreesOf(own), _roots!);
        var layout = new PageLayout(plan.Roots, LiveBytes + plan.Growth, Dead!.All.Concat(plan.Dead));
        byte[][] parts = DocumentDirectory.Write(own, layout);
        long directory = Pages.Finish(parts);
        int directoryBytes = parts[^1].Length;
        return new(directory, [], () =>
        {
            plan.Adopt();
            Dead.Add(plan.Dead, readersSoFar);
            lock (_gate)
            {
                Directory = directory;
                Remember(content, layout, directoryBytes);
            }
        });
    }

    private DocumentVersion Upgrade(byte[][] directory)
    {
        long first = _rows.Next;
        try
        {
            var content = Build(room =>
            {
                var rebuilt = FormatOne.Rebuild(directory, Pages, room);
                return new(rebuilt, rebuilt.Nodes.Root.Ref);
            });
            _outdatedBelow = first;
            return content;
        }
        catch (ActorXmlException)
        {
            _pages.Discard(Id, first);
            throw;
        }
    }

    private void Remember(DocumentVersion content, PageLayout layout, int directoryBytes)
    {
        content.Synopsis.Saved = content;
        content.Elements.Lineage.MostMerged = _memory.IndexChanges;
        content.Values.Lineage.MostMerged = _memory.IndexChanges;
        _content.SetTarget(content);
        _roots = layout.Roots;
        LiveBytes = layout.LiveBytes;
        _directoryBytes = directoryBytes;
    }
}
