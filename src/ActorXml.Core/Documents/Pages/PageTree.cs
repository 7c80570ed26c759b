using System.Runtime.InteropServices;

namespace ActorXml.Core.Documents;

/// <summary>An immutable B*-tree from byte keys to byte payloads. A change copies one leaf and the path to it, and shares the rest.</summary>
internal readonly struct PageTree(Page root)
{
    private const int SplitAbove = LeafFormat.TargetSize * 4 / 3, MergeBelow = LeafFormat.TargetSize / 4;

    public static PageTree Empty => new(Leaf.Empty);

    public Page Root { get; } = root;

    public long Count => Root.Count;

    public static PageTree Of(List<BoundedPage> leaves)
    {
        var level = leaves;
        while (level.Count > 1)
            level = [.. level.Chunk(InnerPage.MaxChildren * 3 / 4).Select(pages => InnerPage.Over(pages))];
        return level.Count == 0 ? Empty : new(level[0].Page);
    }

    public PageTree Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload, ByteWriter scratch) => Change(key, payload, remove: false, scratch);

    public PageTree Remove(ReadOnlySpan<byte> key, ByteWriter scratch) => Change(key, [], remove: true, scratch);

    /// <summary>The leaves that hold records, in key order, without loading them.</summary>
    public List<BoundedPage> Leaves()
    {
        var leaves = new List<BoundedPage>();
        Collect([], Root);
        return leaves;

        void Collect(byte[] low, Page page)
        {
            if (page is not InnerPage inner)
            {
                if (page.Count > 0)
                    leaves.Add(new(low, page));
                return;
            }

            for (int i = 0; i < inner.Children.Length; i++)
                Collect(i == 0 ? low : inner.Lows[i], inner.Children[i]);
        }
    }

    /// <summary>How many records lie below the key.</summary>
    public long RankOf(ReadOnlySpan<byte> key)
    {
        long rank = 0;
        var page = Root;
        while (page is InnerPage inner)
        {
            int index = inner.IndexOf(key);
            for (int i = 0; i < index; i++)
                rank += inner.Children[i].Count;
            page = inner.Children[index];
        }

        byte[] bytes = ((Leaf)page).Bytes;
        for (int at = 0, end = LeafFormat.Locate(bytes, key).Offset; at < end; at = new LeafRecord(bytes, at).End)
            rank++;
        return rank;
    }

    /// <summary>The key at a rank or, where that saves loading a page, a key that is or was at most <paramref name="tolerance"/> records before it.</summary>
    public byte[] KeyNear(long rank, long tolerance)
    {
        byte[] low = [];
        var page = Root;
        while (page is InnerPage inner)
        {
            int index = 0;
            for (; rank >= inner.Children[index].Count; index++)
                rank -= inner.Children[index].Count;
            low = index > 0 ? inner.Lows[index] : low;
            page = inner.Children[index];
        }

        if (rank < tolerance && low.Length > 0)
            return low;
        var cursor = new PageCursor(new PageTree(page));
        for (cursor.Seek([]); rank > 0; rank--)
            cursor.MoveNext();
        return cursor.Key.ToArray();
    }

    private PageTree Change(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload, bool remove, ByteWriter scratch)
    {
        var page = Change(Root, key, payload, remove, scratch, out var parts);
        if (parts is not null)
            return Of(parts);
        while (page is InnerPage { Children: [var only] })
            page = only;
        return new(page);
    }

    /// <summary>Gives the changed page, or in <paramref name="parts"/> the pages that it split into.</summary>
    private static Page Change(Page page, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload, bool remove, ByteWriter scratch, out List<BoundedPage>? parts)
    {
        parts = null;
        if (page is not InnerPage inner)
        {
            var leaf = remove ? LeafFormat.Remove((Leaf)page, key, scratch) : LeafFormat.Put((Leaf)page, key, payload, scratch);
            if (leaf.Count > 1 && LeafFormat.Fill(leaf.Bytes) is > SplitAbove and var fill)
                parts = Repack(Math.Min(fill / 2 + 32, LeafFormat.TargetSize), leaf);
            return leaf;
        }

        int index = inner.IndexOf(key);
        var old = inner.Children[index];
        var child = Change(old, key, payload, remove, scratch, out var childParts);
        if (childParts is not null || child.Count == 0)
            return Replace(inner, index, 1, childParts ?? [], out parts);
        if (remove && child is Leaf small && LeafFormat.Fill(small.Bytes) < MergeBelow && index > 0
            && inner.Children[index - 1] is Leaf left && LeafFormat.Fill(left.Bytes) < LeafFormat.TargetSize - MergeBelow)
        {
            return Replace(inner, index - 1, 2, Repack(SplitAbove, left, small), out parts);
        }

        Page[] children = [.. inner.Children];
        children[index] = child;
        return new InnerPage(inner.Lows, children, inner.Count + child.Count - old.Count);
    }

    private static List<BoundedPage> Repack(int targetSize, params ReadOnlySpan<Leaf> leaves)
    {
        var builder = new LeafBuilder(targetSize);
        foreach (var leaf in leaves)
            builder.AddAll(leaf);
        return builder.Finish();
    }

    private static Page Replace(InnerPage inner, int index, int count, List<BoundedPage> replacement, out List<BoundedPage>? parts)
    {
        if (replacement.Count > 0)
            replacement[0] = replacement[0] with { Low = inner.Lows[index] };
        var pages = new List<BoundedPage>(inner.Children.Length + replacement.Count);
        for (int i = 0; i < inner.Children.Length; i++)
            pages.Add(new(inner.Lows[i], inner.Children[i]));
        pages.RemoveRange(index, count);
        pages.InsertRange(index, replacement);

        var all = CollectionsMarshal.AsSpan(pages);
        parts = all.Length > InnerPage.MaxChildren ? [InnerPage.Over(all[..(all.Length / 2)]), InnerPage.Over(all[(all.Length / 2)..])] : null;
        return all.IsEmpty ? Leaf.Empty : InnerPage.Over(all).Page;
    }
}
