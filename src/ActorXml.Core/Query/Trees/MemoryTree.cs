using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>
/// A tree that a query made, as a list in document order: an element, its namespace declarations and attributes, and
/// then its descendants. Every axis is a walk along the list, so no depth needs recursion. Once built, it never changes.
/// </summary>
internal sealed class MemoryTree
{
    // Far above the numbers of stored documents, so that the two kinds of tree never compare as one.
    private static long _lastOrder = 1L << 62;

    public List<MemoryNode> Nodes { get; } = [];

    public long Order { get; } = Interlocked.Increment(ref _lastOrder);

    public bool HasDeclarations { get; private set; }

    /// <summary>Set only for a copy that a modify clause may change.</summary>
    public MemoryEditor? Editor { get; set; }

    public static MemoryNode Leaf(NodeKind kind, QName name, string value) => new MemoryTree().Append(null, kind, name, value);

    public MemoryNode Append(MemoryNode? parent, NodeKind kind, QName name, string value)
    {
        var node = new MemoryNode(this, Nodes.Count, parent, kind, name, value);
        Nodes.Add(node);
        HasDeclarations |= kind == NodeKind.Namespace;
        return node;
    }
}
