// Invariant: a stored page keeps its address for life, and the address is never used for another.
// So any number of objects may stand for one stored page, in any versions, and each may let go of its content and read it again.

namespace ActorXml.Core.Documents;

/// <summary>Where a page is stored. Segments are numbered from 1.</summary>
internal readonly record struct PageAddress
{
    public const int Slots = 1 << 16;

    public const long Segments = long.MaxValue / Slots;

    private readonly long _packed;

    public PageAddress(long segment, int slot) => _packed = (segment * Slots) + slot;

    public long Segment => _packed / Slots;

    public int Slot => (int)(_packed % Slots);
}

/// <summary>What is known of a stored page without reading it. The default stands for a tree without records.</summary>
/// <param name="Address">Where it is.</param>
/// <param name="Size">Its bytes, before compression.</param>
/// <param name="Count">The records in or below it.</param>
/// <param name="Height">0 for a leaf, and otherwise more than any child's.</param>
internal readonly record struct PageRef(PageAddress Address, int Size, long Count, byte Height);

internal interface IPageSource
{
    PageCache Cache { get; }

    /// <summary>Reads a stored page, blocking the caller.</summary>
    byte[] Load(PageAddress address);

    /// <summary>Hears of memory that only a checkpoint can free.</summary>
    void NoteUnsaved(long bytes);
}

/// <summary>Stores the pages of a tree that is being built, children first. Each can be evicted from then on.</summary>
internal interface IPageSink
{
    void Store(Page page);
}

/// <summary>A node of a <see cref="PageTree"/>. Its content never changes once its editor has sealed it.</summary>
internal abstract class Page(long count) : Cached
{
    private volatile IPageSource? _source;
    private PageAddress _address;
    private int _size;
    private byte _height;

    /// <summary>The records in or below this page.</summary>
    public long Count { get; protected set; } = count;

    /// <summary>Null until it is stored, and so for as long as memory has its only copy.</summary>
    public IPageSource? Source => _source;

    public PageRef Ref => new(_address, _size, Count, _height);

    /// <summary>What its content takes in memory.</summary>
    protected abstract int MemorySize { get; }

    /// <summary>A page that is read when it is first used.</summary>
    public static Page Stored(IPageSource source, PageRef stored)
    {
        if (stored.Count == 0)
            return Leaf.Empty;
        Page page = stored.Height == 0 ? new Leaf(null, stored.Count) : new InnerPage(default, null, stored.Count);
        page.Place(source, stored);
        return page;
    }

    /// <summary>Tells a new page where it can be read from now, and hands it to the cache.</summary>
    public void Adopt(IPageSource source, PageRef stored)
    {
        Place(source, stored);
        source.Cache.Admit(this, MemorySize);
    }

    /// <summary>An editor calls this on each page that it makes a changed copy of.</summary>
    public void NoteCopied() => _source?.NoteUnsaved(MemorySize);

    protected StoreDamagedException NotAsListed() => new($"page {_address.Slot} of segment {_address.Segment} does not hold the records that it should");

    private void Place(IPageSource source, PageRef stored)
    {
        _address = stored.Address;
        _size = stored.Size;
        _height = stored.Height;
        _source = source;
    }
}

/// <summary>A page and the lowest key that it may hold.</summary>
internal readonly record struct BoundedPage(byte[] Low, Page Page);
