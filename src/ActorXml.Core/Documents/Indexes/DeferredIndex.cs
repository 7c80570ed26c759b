// Most of a small commit's page copies would be for index keys that nobody looks up. So changes under a name that has not
// been looked up lately wait in a list, and go into the tree in one sorted batch: when the list is long, when the name is
// looked up after all, or when the newest version is saved. A key starts with its name, so changes under different names commute.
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

/// <summary>What all versions of one index share.</summary>
internal sealed class IndexLineage
{
    /// <summary>The names that were looked up lately. A racing update may be lost.</summary>
    public NameSet Sought { get; set; }

    /// <summary>Set when a checkpoint has had to save changes as they wait, so that the next need not save them again.</summary>
    public bool IsMergeDue { get; set; }

    /// <summary>How many changes the memory budget lets one merge make.</summary>
    public int MostMerged { get; set; } = int.MaxValue;
}

/// <summary>One version of the element index or the value index. What it holds never changes.</summary>
internal sealed class DeferredIndex(PageTree tree, WaitingChanges? waiting = null, IndexLineage? lineage = null)
{
    /// <summary>A batch of a size between these is kept for the next. To allocate so much anew would start a full collection each time.</summary>
    private const int LeastKept = 48 * 1024, MostKept = 160 * 1024;

    private static KeyBatch? _spareBatch;

    // A merge sets the root first. Whoever reads the old list and the new root is still right, as making the changes twice is harmless.
    private volatile WaitingChanges? _waiting = waiting;
    private volatile Page _root = tree.Root;

    // What the next committed version was made from, if changes were waiting then.
    private (WaitingChanges? Waiting, PageTree Tree)? _handedOver;

    public IndexLineage Lineage { get; } = lineage ?? new();

    /// <summary>The tree as it is now, and what it may still lack.</summary>
    public (WaitingChanges? Waiting, PageTree Tree) Parts => (_waiting, new(_root));

    /// <summary>A tree that is exact for the keys of one name.</summary>
    public PageTree For(int name)
    {
        var wanted = NameSet.Of(name);
        if (!Lineage.Sought.Overlaps(wanted))
            Lineage.Sought |= wanted;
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

    public void TryMerge()
    {
        try
        {
            Whole();
        }
        catch (ActorXmlException)
        {
            // The changes wait on, so that a commit that was accepted can always be replayed. Whoever needs the unreadable page will hear of it.
        }
    }

    /// <summary>An index with the same keys that no merge of this one changes.</summary>
    public DeferredIndex AsItIs() => From(Parts);

    /// <summary>What a commit starts from. It builds on the same tree each time, which is what <see cref="ForCheckpoint"/> gives from then on.</summary>
    public DeferredIndex ForSuccessor()
    {
        if (_waiting is null && _handedOver is null)
            return this;
        DeferredIndex start;
        lock (this)
            start = From(_handedOver ??= Parts);
        if (Lineage.IsMergeDue)
        {
            Lineage.IsMergeDue = false;
            start.TryMerge();
        }

        return start;
    }

    /// <summary>What a checkpoint saves: the tree that later versions build on, so that they have no stored page which it lacks.</summary>
    public DeferredIndex ForCheckpoint()
    {
        lock (this)
        {
            Lineage.IsMergeDue = _handedOver is not null;
            return From(_handedOver ?? (null, Whole()));
        }
    }

    private DeferredIndex From((WaitingChanges? Waiting, PageTree Tree) parts) => new(parts.Tree, parts.Waiting, Lineage);

    private static PageTree Merged(PageTree tree, WaitingChanges changes)
    {
        var parts = changes.OldestFirst();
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
