using ActorXml.Core.Documents;

namespace ActorXml.Core.Storage;

/// <summary>Where one document's sealed segments are kept. What is written can be read at once, though it may not be durable yet.</summary>
internal interface ISegments
{
    /// <summary>Null if there is no such segment.</summary>
    byte[]? Read(long segment);

    void Write(long segment, byte[] stored);

    /// <summary>A number that no segment has had, and that is higher than all that it gave before.</summary>
    long NextNumber();
}

/// <summary>One document's stored pages. Any thread may read them, while one at a time adds more.</summary>
/// <param name="segments">Keeps them.</param>
/// <param name="cache">Bounds those that are in memory.</param>
/// <param name="document">The id that seals its segments.</param>
/// <param name="name">For messages.</param>
/// <param name="unsaved">Hears of memory that only a checkpoint can free.</param>
internal sealed class PageSpace(ISegments segments, PageCache cache, long document, string name, Action<long>? unsaved = null) : IPageSource, IPageSink
{
    /// <summary>A page fault reads a whole segment, so these are smaller than is best for compression.</summary>
    private const int SegmentSize = 16 * 1024;

    private const int LeastSorted = 1 << 20, MostSorted = 256 << 20;

    /// <summary>Enough for as many sorted runs as are merged at once.</summary>
    private const int RunPageBytes = 1 << 20, RunReadAheadBytes = 4 << 20;

    private static long _spaces;

    private readonly long _identity = Interlocked.Increment(ref _spaces);

    // Inner pages have segments of their own, so that a descent reads few.
    private OpenSegment? _leaves, _innerPages;

    public PageCache Cache => cache;

    /// <summary>The bytes of all pages that have been added.</summary>
    public long AddedBytes { get; private set; }

    public void NoteUnsaved(long bytes) => unsaved?.Invoke(bytes);

    public byte[] Load(PageAddress address)
    {
        if ((_leaves?.Find(address) ?? _innerPages?.Find(address) ?? cache.ReadAhead.Take(_identity, address)) is { } near)
            return near;
        byte[]?[] pages = Read(address.Segment);
        if (pages.ElementAtOrDefault(address.Slot) is not { Length: > 0 } page)
            throw new StoreDamagedException($"page {address.Slot} is missing from segment {address.Segment} of '{name}'");
        pages[address.Slot] = null;
        if (pages.Length > 1)
            cache.ReadAhead.Keep(_identity, address.Segment, pages);
        return page;
    }

    public byte[][] Read(long segment) => TryRead(segment) ?? throw new StoreDamagedException($"{Describe(segment)} is missing");

    public byte[][]? TryRead(long segment) => segments.Read(segment) is { } stored ? SegmentCodec.Decode(document, segment, stored, Describe(segment)) : null;

    /// <summary>The room in which to build a document here. For sorting it takes a third of the memory budget on top.</summary>
    public BuildRoom RoomWith(ISegments scratch, long memoryBudget) =>
        new(this, new PageSpace(scratch, new(RunPageBytes, RunReadAheadBytes), 0, "an index that is being sorted"), Math.Clamp(memoryBudget / 3, LeastSorted, MostSorted));

    public void Store(Page page) => page.Adopt(this, Add(page, page is InnerPage inner ? Array.ConvertAll(inner.Children, child => child.Ref) : []));

    /// <summary>Writes a page without telling it so.</summary>
    /// <param name="page">The page.</param>
    /// <param name="children">Where an inner page's children are.</param>
    public PageRef Add(Page page, PageRef[] children)
    {
        if (page is InnerPage inner)
            return Add(ref _innerPages, InnerFormat.Write(inner.Lows, children), page.Count, 1 + children.Max(child => child.Height));
        return Add(ref _leaves, ((Leaf)page).Bytes, page.Count, 0);
    }

    /// <summary>Writes the segments that are open and then one more, which so has the highest number.</summary>
    public long Finish(byte[][] last)
    {
        CloseSegments();
        long number = segments.NextNumber();
        segments.Write(number, SegmentCodec.Encode(document, number, last));
        return number;
    }

    public void CloseSegments()
    {
        Close(ref _leaves);
        Close(ref _innerPages);
    }

    /// <summary>Forgets the segments that a failed write has left open.</summary>
    public void Abandon() => _leaves = _innerPages = null;

    private string Describe(long segment) => $"page segment {segment} of '{name}'";

    private PageRef Add(ref OpenSegment? open, byte[] page, long count, int height)
    {
        if (open is not null && open.Size + page.Length > SegmentSize)
            Close(ref open);
        open ??= new(segments.NextNumber());
        AddedBytes += page.Length;
        return new(open.Add(page), page.Length, count, checked((byte)height));
    }

    private void Close(ref OpenSegment? open)
    {
        if (open is not null)
            segments.Write(open.Number, SegmentCodec.Encode(document, open.Number, open.Pages));
        open = null;
    }

    /// <summary>Only the thread that fills it knows addresses in it.</summary>
    private sealed class OpenSegment(long number)
    {
        public long Number => number;

        public List<byte[]> Pages { get; } = [];

        public long Size { get; private set; }

        public PageAddress Add(byte[] page)
        {
            Pages.Add(page);
            Size += page.Length;
            return new(number, Pages.Count - 1);
        }

        public byte[]? Find(PageAddress address) => address.Segment == number ? Pages.ElementAtOrDefault(address.Slot) : null;
    }
}
