using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>
/// A tree that a query made, as a list in document order: an element, its namespace declarations and attributes, and
/// then its descendants. Every axis is a walk along the list, so no depth needs recursion. Once built, it never changes.
/// </summary>
internal sealed class MemoryTree
{
    // One long array would be a large object, and keep a dead tree's nodes alive until the next full collection.
    private const int ChunkSize = 4096;

    private const int OwnBytes = 200, BytesPerNode = 80;

    // Far above the numbers of stored documents, so that the two kinds of tree never compare as one.
    private static long _lastOrder = 1L << 62;

    private readonly List<List<MemoryNode>> _chunks = new(1);
    private QueryMemory.Holding _holding;

    /// <summary>About how much memory it takes.</summary>
    public long Bytes { get; private set; }

    public int Count { get; private set; }

    public MemoryNode this[int index] => _chunks[index / ChunkSize][index % ChunkSize];

    public long Order { get; } = Interlocked.Increment(ref _lastOrder);

    public bool HasDeclarations { get; private set; }

    public MemoryLists Lists => field ??= new();

    /// <summary>Set only for a copy that a modify clause may change.</summary>
    public MemoryEditor? Editor { get; set; }

    public static MemoryNode Leaf(NodeKind kind, QName name, string value)
    {
        var leaf = new MemoryTree().Append(null, kind, name, value);
        leaf.Tree.Finish();
        return leaf;
    }

    /// <summary>Until then the running query holds the tree, whichever rounds of its loops have added to it.</summary>
    public void Finish() => _holding.Loosen();

    public MemoryNode Append(MemoryNode? parent, NodeKind kind, QName name, string value)
    {
        long bytes = (Count == 0 ? OwnBytes : 0) + BytesPerNode + (value.Length == 0 ? 0 : Footprints.OfText(value.Length));
        _holding.Add(bytes);
        Bytes += bytes;
        if (Count % ChunkSize == 0)
            _chunks.Add(new(Count == 0 ? 4 : ChunkSize));
        var node = new MemoryNode(this, Count++, parent, kind, name, value);
        _chunks[^1].Add(node);
        HasDeclarations |= kind == NodeKind.Namespace;
        return node;
    }
}
