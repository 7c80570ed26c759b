using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>A document's pages on disk, and the version that they hold.</summary>
internal sealed class SavedDocument(PageDatabase pages, string name, long id, long directory) : IPageSource
{
    // Pages that were read along with another and that no leaf has asked for yet.
    private readonly Dictionary<long, byte[]?[]> _unclaimed = [];
    private Dictionary<long, int> _segments = [];
    private volatile DocumentVersion? _content;
    private long _nextSegment = directory + 1;

    public long Id { get; } = id;

    public EntryLog History { get; } = new(pages, name, id, EntryStream.History);

    public EntryLog Work { get; } = new(pages, name, id, EntryStream.Work);

    /// <summary>The segment of the directory, or 0 before the first save.</summary>
    public long Directory { get; private set; } = directory;

    /// <summary>The commit that last changed what is saved. 0 for an import, whose pages are written before it has a commit.</summary>
    public long Version { get; set; }

    public DocumentVersion Content()
    {
        if (_content is { } loaded)
            return loaded;
        lock (_unclaimed)
        {
            if (_content is null)
                (_content, _segments) = DocumentDirectory.Read(pages.Read(name, Id, Directory) is [var only] ? only : [], this);
            return _content;
        }
    }

    public byte[] Load(PageAddress address)
    {
        lock (_unclaimed)
        {
            if (!_unclaimed.TryGetValue(address.Segment, out var segment) || segment.ElementAtOrDefault(address.Slot) is null)
                _unclaimed[address.Segment] = segment = pages.Read(name, Id, address.Segment);
            return address.Slot < segment.Length && Interlocked.Exchange(ref segment[address.Slot], null) is { } page
                ? page
                : throw new StoreDamagedException($"page {address.Slot} is missing from segment {address.Segment} of '{name}'");
        }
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
                (_content, _segments, Directory) = (content, plan.Segments, plan.Directory);
                plan.Obsolete.ForEach(obsolete => _unclaimed.Remove(obsolete));
            }
        };
    }
}
