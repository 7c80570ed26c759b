using System.Collections.ObjectModel;
using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>A node of a <see cref="MemoryTree"/>. Each node has one object.</summary>
internal sealed class MemoryNode(MemoryTree tree, int index, MemoryNode? parent, NodeKind kind, QName name, string value) : Node
{
    /// <summary>So many nodes are walked each time, and no list of them is kept.</summary>
    private const int Few = 64;

    public MemoryTree Tree => tree;

    public int Index => index;

    /// <summary>The index after the last node below this one.</summary>
    public int End { get; set; } = index + 1;

    public int Depth { get; } = parent is null ? 0 : parent.Depth + 1;

    public string Value => value;

    public override NodeKind Kind => kind;

    public override QName Name => name;

    public override MemoryNode? Parent => parent;

    public override Node Root => tree[0];

    public override long TreeOrder => tree.Order;

    public override INodeEditor? Editor => tree.Editor;

    public override string StringValue
    {
        get
        {
            if (!kind.HasChildren())
                return value;
            if (End == index + 2 && tree[index + 1].Kind == NodeKind.Text)
                return tree[index + 1].Value;
            var text = new StringBuilder();
            for (int i = index + 1; i < End; i++)
            {
                if (tree[i].Kind == NodeKind.Text)
                    text.Append(tree[i].Value);
                QueryMemory.Current?.RequireText(text.Length);
            }

            return text.ToString();
        }
    }

    private bool HasManyBelow => End - index > Few;

    private bool HasWideTag => HasManyBelow && tree[index + Few] is { Kind: NodeKind.Attribute } late && late.Parent == this;

    public override void Select(Axis axis, NodeTest test, List<Node> found, int limit = int.MaxValue)
    {
        if (axis == Axis.Attribute && test is { Uri: { } uri, Local: { } local } && HasWideTag)
        {
            if (limit > 0 && tree.Lists.AttributeOf(this, uri, local) is { } attribute && test.Matches(attribute.Kind, attribute.Name))
                found.Add(attribute);
            return;
        }

        bool withSelf = axis is Axis.Self or Axis.DescendantOrSelf or Axis.AncestorOrSelf;
        for (var node = withSelf ? this : Next(axis, this); node is not null && limit > 0; node = Next(axis, node))
        {
            bool onAxis = axis == Axis.Attribute ? node.Kind == NodeKind.Attribute
                : node == this || (!node.Kind.IsInTag() && (axis != Axis.Preceding || node.End <= index));
            if (onAxis && test.Matches(node.Kind, node.Name))
            {
                found.Add(node);
                limit--;
            }
        }
    }

    public override int? CountQuickly(Axis axis, NodeTest test)
    {
        if (axis == Axis.Child)
            return HasManyBelow ? tree.Lists.ChildrenOf(this, test).Count : null;
        if (axis is not (Axis.FollowingSibling or Axis.PrecedingSibling) || kind.IsInTag() || parent is not { HasManyBelow: true })
            return null;
        var siblings = tree.Lists.ChildrenOf(parent, test);
        int place = siblings.BinarySearch(this, Comparer<Node>.Create((one, other) => one.CompareInTree(other)));
        int before = place < 0 ? ~place : place;
        return axis == Axis.PrecedingSibling ? before : siblings.Count - before - (place < 0 ? 0 : 1);
    }

    public override bool TrySelectAfter(Axis axis, NodeTest test, int skipped, List<Node> found, int limit)
    {
        if (axis != Axis.Child || skipped <= Few)
            return false;
        found.AddRange(tree.Lists.ChildrenOf(this, test).Skip(skipped).Take(limit));
        return true;
    }

    public override void SelectLast(Axis axis, NodeTest test, List<Node> found, int count)
    {
        if (CountQuickly(axis, test) is not { } all || !TrySelectAfter(axis, test, all - count, found, count))
            base.SelectLast(axis, test, found, count);
    }

    public override Node? ElementById(string id) =>
        Enumerable.Range(0, tree.Count).Select(i => tree[i]).FirstOrDefault(node => node is { Kind: NodeKind.Attribute, Name: { Local: "id", Uri: QName.XmlUri } } && node.Value == id)?.Parent;

    public override IReadOnlyDictionary<string, string> NamespacesInScope()
    {
        if (!tree.HasDeclarations)
            return ReadOnlyDictionary<string, string>.Empty;

        var scope = new Dictionary<string, string>();
        for (var element = this; element is not null; element = element.Parent)
        {
            for (int i = element.Index + 1; i < element.End && tree[i].Kind == NodeKind.Namespace; i++)
                scope.TryAdd(tree[i].Name.Local, tree[i].Value);
        }

        if (scope.GetValueOrDefault("") == "")
            scope.Remove("");
        return scope;
    }

    public override INodeStream Read() => new Stream(this);

    public override bool MayContain(Node later) => later is not MemoryNode other || other.Index < End;

    public override int CompareInTree(Node other) => index - ((MemoryNode)other).Index;

    /// <summary>The next candidate of a walk from this node. The caller skips those that are not on the axis.</summary>
    private MemoryNode? Next(Axis axis, MemoryNode last)
    {
        switch (axis)
        {
            case Axis.Child:
                return At(last == this ? index + 1 : last.End, End);
            case Axis.Descendant or Axis.DescendantOrSelf:
                return At(last.Index + 1, End);
            case Axis.Attribute:
                return At(last.Index + 1, End) is { } next && next.Kind.IsInTag() ? next : null;
            case Axis.FollowingSibling:
                return parent is null || kind.IsInTag() ? null : At(last.End, parent.End);
            case Axis.Following:
                return At(last == this ? End : last.Index + 1, tree.Count);
            case Axis.Parent:
                return last == this ? parent : null;
            case Axis.Ancestor or Axis.AncestorOrSelf:
                return last.Parent;
            case Axis.Preceding:
                return last.Index > 0 ? tree[last.Index - 1] : null;
            case Axis.PrecedingSibling when parent is not null && last.Index - 1 > parent.Index:
                var before = tree[last.Index - 1];
                while (before.Parent != parent)
                    before = before.Parent!;
                return before;
            default:
                return null;
        }
    }

    private MemoryNode? At(int position, int end) => position < end ? tree[position] : null;

    private sealed class Stream(MemoryNode top) : INodeStream
    {
        private readonly MemoryNode _top = top;
        private readonly int _skipped = top.Kind == NodeKind.Document ? 1 : 0;
        private int _read;
        private byte[] _buffer = [];
        private MemoryNode _current = top;

        public int Depth => _current.Depth - _top.Depth - _skipped;

        public NodeKind Kind => _current.Kind;

        public QName Name => _current.Name;

        public ReadOnlySpan<byte> Utf8Value
        {
            get
            {
                if (_buffer.Length < Encoding.UTF8.GetByteCount(_current.Value))
                    _buffer = new byte[Encoding.UTF8.GetMaxByteCount(_current.Value.Length)];
                return _buffer.AsSpan(0, Encoding.UTF8.GetBytes(_current.Value, _buffer));
            }
        }

        public ReadOnlySpan<byte> Spelling => default;

        public bool Read()
        {
            if (_top.At(_top.Index + _skipped + _read, _top.End) is not { } next)
                return false;
            _read++;
            _current = next;
            return true;
        }
    }
}
