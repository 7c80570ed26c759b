namespace ActorXml.Core.Documents;

/// <summary>An immutable B*-tree from byte keys to byte payloads. <see cref="PageEditor"/> makes changed ones.</summary>
internal readonly struct PageTree(Page root)
{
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
}
