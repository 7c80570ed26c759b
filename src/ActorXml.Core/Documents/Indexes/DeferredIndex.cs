// Most of a small commit's page copies would be for index keys that nobody looks up. So changes under a name that has not
// been looked up lately wait in a list, and go into the tree in one sorted batch: when the list is long, when the name is
// looked up after all, or when the version is saved. A key starts with its name, so changes under different names commute.
//
// Invariant: a lookup sees every change under its name. Which names wait is only a matter of speed.

namespace ActorXml.Core.Documents;

/// <summary>A set of an index's names, which may also hold others. Each bit stands for every 64th name.</summary>
internal readonly record struct NameSet(ulong Bits)
{
    public static NameSet Of(int name) => new(1UL << name);

    public static NameSet operator |(NameSet left, NameSet right) => new(left.Bits | right.Bits);

    public bool Overlaps(NameSet other) => (Bits & other.Bits) != 0;
}

/// <summary>The names that were looked up lately in any version of one index. A racing update may be lost.</summary>
internal sealed class SoughtNames
{
    public NameSet Names { get; set; }
}

/// <summary>Changes in the order in which they were made, each a key and a payload. The payload starts with a flag for "add".</summary>
/// <param name="Earlier">The changes before these.</param>
/// <param name="Bytes">These changes.</param>
/// <param name="Buffer">Holds them at its start. Its owner may append more, for later versions.</param>
/// <param name="Owner">The only one who appends to the buffer.</param>
/// <param name="Names">The names of these and all earlier changes.</param>
/// <param name="Count">Their number.</param>
internal sealed record WaitingChanges(WaitingChanges? Earlier, ReadOnlyMemory<byte> Bytes, ByteWriter Buffer, object Owner, NameSet Names, int Count);

/// <summary>One version of the element index or the value index. What it holds never changes.</summary>
internal sealed class DeferredIndex(PageTree tree, WaitingChanges? waiting = null, SoughtNames? sought = null)
{
    /// <summary>A batch of a size between these is kept for the next. To allocate so much anew would start a full collection each time.</summary>
    private const int LeastKept = 48 * 1024, MostKept = 160 * 1024;

    private static KeyBatch? _spareBatch;

    // A merge sets the root first. Whoever reads the old list and the new root is still right, as making the changes twice is harmless.
    private volatile WaitingChanges? _waiting = waiting;
    private volatile Page _root = tree.Root;

    public SoughtNames Sought { get; } = sought ?? new();

    /// <summary>The tree as it is now, and what it may still lack.</summary>
    public (WaitingChanges? Waiting, PageTree Tree) Parts => (_waiting, new(_root));

    /// <summary>A tree that is exact for the keys of one name.</summary>
    public PageTree For(int name)
    {
        var wanted = NameSet.Of(name);
        if (!Sought.Names.Overlaps(wanted))
            Sought.Names |= wanted;
        return _waiting?.Names.Overlaps(wanted) == true ? Whole() : new(_root);
    }

    /// <summary>The tree with every change. It is the same tree each time.</summary>
    public PageTree Whole()
    {
        lock (this)
        {
            if (_waiting is { } changes)
                (_root, _waiting) = (Merged(new(_root), changes).Root, null);
            return new(_root);
        }
    }

    private static PageTree Merged(PageTree tree, WaitingChanges changes)
    {
        List<ReadOnlyMemory<byte>> parts = [];
        for (var part = changes; part is not null; part = part.Earlier)
            parts.Add(part.Bytes);
        parts.Reverse();

        bool sharesRoom = changes.Count is >= LeastKept and <= MostKept;
        var batch = (sharesRoom ? Interlocked.Exchange(ref _spareBatch, null) : null) ?? new(parts.Sum(part => part.Length));
        foreach (var part in parts)
        {
            for (var reader = new ByteReader(part.Span); !reader.AtEnd;)
                batch.Add(reader.Bytes(), reader.Bytes());
        }

        var merged = new BatchMerger(batch).MergeInto(tree);
        batch.Clear();
        if (sharesRoom)
            Volatile.Write(ref _spareBatch, batch);
        return merged;
    }
}
