using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>A document's pages on disk, and the version that they hold.</summary>
internal sealed class SavedDocument(PageDatabase pages, string name, long id, long directory, Action<long>? grew = null) : IPageSource
{
    /// <summary>What a leaf takes beyond its bytes, and a loaded document beyond its leaves, its actors included.</summary>
    private const int BytesPerLeaf = 150, BytesPerWaitingChange = 24, BytesPerDocument = 16 * 1024;

    // Pages that were read along with another and that no leaf has asked for yet.
    private readonly Dictionary<long, byte[]?[]> _unclaimed = [];
    private Dictionary<long, int> _segments = [];
    private readonly WeakReference<DocumentVersion?> _content = new(null);
    private long _nextSegment = directory + 1;

    // An import that format 1 left in the journal gets its indexes when it is read, and is saved with them by the next checkpoint.
    private bool _isOutdated;

    public long Id { get; } = id;

    public EntryLog History { get; } = new(pages, name, id, EntryStream.History);

    public EntryLog Work { get; } = new(pages, name, id, EntryStream.Work);

    /// <summary>The segment of the directory, or 0 before the first save.</summary>
    public long Directory { get; private set; } = directory;

    /// <summary>The commit that last changed what is saved. 0 for an import, whose pages are written before it has a commit.</summary>
    public long Version { get; set; }

    public DocumentVersion Content()
    {
        DocumentVersion? content;
        long leaves;
        lock (_unclaimed)
        {
            if (!_content.TryGetTarget(out content))
            {
                byte[][] parts = pages.Read(name, Id, Directory);
                (content, _segments) = DocumentDirectory.Read(parts, this);
                _isOutdated = DocumentDirectory.IsOutdated(parts);
                _content.SetTarget(content.Synopsis.Saved = content);
            }

            leaves = _segments.Values.Sum();
        }

        grew?.Invoke(BytesPerDocument + (leaves * BytesPerLeaf));
        return content;
    }

    public bool Holds(DocumentVersion content) => !_isOutdated && _content.TryGetTarget(out var saved) && saved == content;

    /// <summary>Roughly the bytes that a version of this document takes in memory.</summary>
    public long MemoryOf(DocumentVersion content)
    {
        var (elements, values) = (content.Elements.Parts, content.Values.Parts);
        long size = BytesPerDocument + (BytesPerWaitingChange * ((elements.Waiting?.Count ?? 0) + (values.Waiting?.Count ?? 0)))
            + ((PageTree[])[content.Nodes, elements.Tree, values.Tree]).SelectMany(tree => tree.Leaves()).Sum(leaf => BytesPerLeaf + (long)((Leaf)leaf.Page).LoadedSize);
        lock (_unclaimed)
            return size + _unclaimed.Values.SelectMany(segment => segment).Sum(page => (long)(page?.Length ?? 0));
    }

    public void ForgetUnclaimed()
    {
        lock (_unclaimed)
            _unclaimed.Clear();
    }

    public byte[] Load(PageAddress address)
    {
        byte[]? page;
        long read = 0;
        lock (_unclaimed)
        {
            if (!_unclaimed.TryGetValue(address.Segment, out var segment) || segment.ElementAtOrDefault(address.Slot) is null)
            {
                _unclaimed[address.Segment] = segment = pages.Read(name, Id, address.Segment);
                read = segment.Sum(part => (long)part!.Length);
            }

            page = address.Slot < segment.Length ? Interlocked.Exchange(ref segment[address.Slot], null) : null;
        }

        if (read > 0)
            grew?.Invoke(read);
        return page ?? throw new StoreDamagedException($"page {address.Slot} is missing from segment {address.Segment} of '{name}'");
    }

    /// <summary>Writes a version within the caller's transaction. The caller runs the result once that has committed.</summary>
    public Action Write(DocumentVersion content, out long directory)
    {
        var plan = new SavePlan(content, _segments, _nextSegment);

        // Numbers are never used twice, in case a write that reported a failure has landed after all.
        _nextSegment = (directory = plan.Directory) + 1;
        pages.Write(Id, plan);
        foreach (long obsolete in plan.Obsolete.Append(Directory))
            pages.Delete(Id, obsolete);
        return () =>
        {
            plan.Adopt();
            lock (_unclaimed)
            {
                _content.SetTarget(content.Synopsis.Saved = content);
                (_segments, Directory, _isOutdated) = (plan.Segments, plan.Directory, false);
                plan.Obsolete.ForEach(obsolete => _unclaimed.Remove(obsolete));
            }

            // An import is heard of here, and so is a document that grows by edits alone.
            grew?.Invoke(BytesPerDocument + plan.LeafBytes + ((long)plan.Leaves * BytesPerLeaf));
        };
    }
}
