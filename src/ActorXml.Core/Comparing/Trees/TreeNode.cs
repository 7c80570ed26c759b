using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>A node of a <see cref="PackedTree"/>. There is one object for each node that has been reached.</summary>
internal sealed class TreeNode
{
    private readonly int _start;
    private TreeNode[]? _tag, _children;

    public TreeNode(PackedTree tree, TreeNode? parent, int index, int start)
    {
        var record = tree.RecordAt(start);
        Tree = tree;
        Parent = parent;
        Index = index;
        NodeName = record.Name;
        Size = record.End - start;
        _start = start;
    }

    public PackedTree Tree { get; }

    public TreeNode? Parent { get; }

    /// <summary>Its position in its parent's <see cref="Tag"/> or <see cref="Children"/>.</summary>
    public int Index { get; }

    public NodeName NodeName { get; }

    /// <summary>The bytes of its subtree.</summary>
    public int Size { get; }

    public NodeKind Kind => NodeName.Kind;

    public QName Name => NodeName.Name;

    public ReadOnlySpan<byte> Bytes => Tree.Bytes.Span.Slice(_start, Size);

    public ReadOnlySpan<byte> Utf8Value => Record.Value;

    public string Value => Encoding.UTF8.GetString(Utf8Value);

    public ReadOnlySpan<byte> Spelling => Record.Spelling;

    public NodeData Data => new(Kind, Name, Value, Spelling.IsEmpty ? null : Spelling.ToArray());

    /// <inheritdoc cref="PackedRecord.Digest"/>
    public ulong Digest => Record.Digest;

    /// <summary>Whether it is text, or source text without a value. That has no identity of its own, and only fills the gaps between other nodes.</summary>
    public bool IsText => Kind == NodeKind.Text || (Kind == NodeKind.Trivia && Spelling is not [(byte)SpellingOp.Doctype]);

    /// <summary>The attributes and namespace declarations.</summary>
    public TreeNode[] Tag => _tag ??= NodesFrom(Record.ContentStart, inTag: true);

    public TreeNode[] Children => _children ??= NodesFrom(Tag is [.., var last] ? last._start + last.Size : Record.ContentStart, inTag: false);

    public IEnumerable<TreeNode> ChildElements => Children.Where(child => child.Kind == NodeKind.Element);

    private PackedRecord Record => Tree.RecordAt(_start);

    public bool HasNameOf(TreeNode other) => NodeName.Written == other.NodeName.Written;

    /// <summary>Whether the two subtrees are the same in every respect, spelling included.</summary>
    public bool IsSameAs(TreeNode other) => Bytes.SequenceEqual(other.Bytes);

    public PackedReader Read() => Kind == NodeKind.Document ? new(Tree, Record.ContentStart, Record.ContentEnd) : new(Tree, _start, _start + Size);

    private TreeNode[] NodesFrom(int start, bool inTag)
    {
        List<TreeNode> nodes = [];
        for (int end = Record.ContentEnd; start < end && Tree.RecordAt(start).Name.Kind.IsInTag() == inTag; start += nodes[^1].Size)
            nodes.Add(new(Tree, this, nodes.Count, start));
        return [.. nodes];
    }
}
