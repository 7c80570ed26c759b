namespace ActorXml.Core.Documents;

/// <summary>An immutable B*-tree from byte keys to byte payloads. <see cref="PageEditor"/> makes changed ones.</summary>
internal readonly struct PageTree(Page root)
{
    public static PageTree Empty => new(Leaf.Empty);

    public Page Root { get; } = root;

    public long Count => Root.Count;

    public static PageTree Of(List<BoundedPage> leaves)
    {
        var loader = new BulkLoader(null);
        leaves.ForEach(loader.AddLeaf);
        return loader.Finish();
    }

    /// <summary>The leaves that hold records, in key order. Only the inner pages are read, each when its turn comes.</summary>
    public IEnumerable<BoundedPage> Leaves()
    {
        for (var ahead = new Stack<BoundedPage>([new([], Root)]); ahead.TryPop(out var next);)
        {
            if (next.Page is InnerPage inner)
            {
                foreach (var child in Enumerable.Reverse(inner.BoundedChildren(next.Low)))
                    ahead.Push(child);
            }
            else if (next.Page.Count > 0)
            {
                yield return next;
            }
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
            var children = inner.Children;
            for (int i = 0; i < index; i++)
                rank += children[i].Count;
            page = children[index];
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
        while (page is InnerPage inner && !(rank < tolerance && low.Length > 0))
        {
            int index = 0;
            var children = inner.Children;
            for (; rank >= children[index].Count; index++)
                rank -= children[index].Count;
            low = index > 0 ? inner.Lows[index] : low;
            page = children[index];
        }

        if (rank < tolerance && low.Length > 0)
            return low;
        var cursor = new PageCursor(new PageTree(page));
        for (cursor.Seek([]); rank > 0; rank--)
            cursor.MoveNext();
        return cursor.Key.ToArray();
    }
}
