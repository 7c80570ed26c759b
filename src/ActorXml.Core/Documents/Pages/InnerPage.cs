namespace ActorXml.Core.Documents;

/// <summary>
/// An inner page. <c>Lows[i]</c> bounds child i from below; <c>Lows[0]</c> is not consulted. Evicting it lets go of all below it,
/// and reading it again makes new objects for the same children. Either array may go at any time, so each is read once and tested.
/// </summary>
/// <param name="lows">The default for a stored page that has yet to be read.</param>
/// <param name="children">Null for such a page.</param>
/// <param name="count">The records below it.</param>
/// <param name="draft">The editor that may still change it.</param>
internal sealed class InnerPage(SortedKeys lows, Page[]? children, long count, object? draft = null) : Page(count)
{
    public const int MaxChildren = 32;

    /// <summary>A new tree leaves room to grow.</summary>
    public const int NewChildren = MaxChildren * 3 / 4;

    /// <summary>Each child has an object, a key and three array cells here, which makes about this many bytes for one that is stored.</summary>
    private const int MemoryPerChild = 128;

    private byte[][]? _keys = lows.Keys;
    private ulong[]? _heads = lows.Heads;
    private Page[]? _children = children;

    public SortedKeys Lows => _keys is { } keys && _heads is { } heads ? new(keys, heads) : Load().Lows;

    public Page[] Children
    {
        get
        {
            NoteUse();
            return _children ?? Load().Children;
        }
    }

    protected override int MemorySize => Ref.Size + (MemoryPerChild * (_children?.Length ?? NewChildren));

    public static BoundedPage Over(ReadOnlySpan<BoundedPage> pages)
    {
        var lows = new byte[pages.Length][];
        var children = new Page[pages.Length];
        long count = 0;
        for (int i = 0; i < pages.Length; i++)
        {
            (lows[i], children[i]) = pages[i];
            count += children[i].Count;
        }

        return new(lows[0], new InnerPage(new(lows), children, count));
    }

    /// <summary>This page with another child: itself if it was made under the same <paramref name="owner"/>, and otherwise a copy.</summary>
    public InnerPage With(int index, Page child, long growth, object owner)
    {
        var page = owner == draft ? this : new(Lows, new ReadOnlySpan<Page>(Children).ToArray(), Count, owner);
        page._children![index] = child;
        page.Count += growth;
        return page;
    }

    /// <summary>The child that holds the key or, if <paramref name="before"/>, the keys just below it.</summary>
    public int IndexOf(ReadOnlySpan<byte> key, bool before = false) => Lows.IndexOf(key, before);

    /// <summary>The children with their bounds, given this page's own.</summary>
    public BoundedPage[] BoundedChildren(byte[] low)
    {
        var bounds = Lows;
        var pages = Children;
        var bounded = new BoundedPage[pages.Length];
        for (int i = 0; i < bounded.Length; i++)
            bounded[i] = new(i == 0 ? low : bounds[i], pages[i]);
        return bounded;
    }

    public override bool TryEvict()
    {
        _children = null;
        _keys = null;
        _heads = null;
        return true;
    }

    private (SortedKeys Lows, Page[] Children) Load()
    {
        var (keys, stored) = InnerFormat.Read(Source!.Load(Ref.Address));
        var pages = new Page[stored.Length];
        long unlisted = Count;
        for (int i = 0; i < pages.Length; i++)
        {
            // Falling heights rule out a cycle.
            if (stored[i].Height >= Ref.Height || stored[i].Count == 0 || stored[i].Count > unlisted)
                throw NotAsListed();
            unlisted -= stored[i].Count;
            pages[i] = Stored(Source, stored[i]);
        }

        if (unlisted != 0)
            throw NotAsListed();
        var bounds = new SortedKeys(keys);
        _keys = bounds.Keys;
        _heads = bounds.Heads;
        if (Interlocked.CompareExchange(ref _children, pages, null) is { } earlier)
            return (bounds, earlier);
        Source.Cache.Admit(this, MemorySize);
        return (bounds, pages);
    }
}
