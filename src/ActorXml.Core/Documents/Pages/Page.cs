namespace ActorXml.Core.Documents;

/// <summary>A node of a <see cref="PageTree"/>. Its content never changes once its editor has sealed it.</summary>
internal abstract class Page(long count)
{
    /// <summary>The records in or below this page.</summary>
    public long Count { get; protected set; } = count;
}

/// <summary>A page and the lowest key that it may hold.</summary>
internal readonly record struct BoundedPage(byte[] Low, Page Page);

/// <summary>An inner page. <c>Lows[i]</c> bounds child i from below; <c>Lows[0]</c> is not consulted.</summary>
internal sealed class InnerPage(SortedKeys lows, Page[] children, long count, object? draft = null) : Page(count)
{
    public const int MaxChildren = 32;

    public SortedKeys Lows { get; } = lows;

    public Page[] Children { get; } = children;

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
        page.Children[index] = child;
        page.Count += growth;
        return page;
    }

    /// <summary>The child that holds the key or, if <paramref name="before"/>, the keys just below it.</summary>
    public int IndexOf(ReadOnlySpan<byte> key, bool before = false) => Lows.IndexOf(key, before);
}
