using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>Streams the subtrees in a range of a <see cref="PackedTree"/>.</summary>
internal sealed class PackedReader(PackedTree tree, int start, int end) : INodeStream
{
    private readonly Stack<(int ContentEnd, int End, NodeName Name)> _open = new();
    private int _current, _next = start;

    public int Depth { get; private set; }

    public NodeName NodeName { get; private set; } = null!;

    /// <summary>Null at depth 0.</summary>
    public NodeName? ParentName { get; private set; }

    public NodeKind Kind => NodeName.Kind;

    public QName Name => NodeName.Name;

    public ReadOnlySpan<byte> Utf8Value => tree.RecordAt(_current).Value;

    public ReadOnlySpan<byte> Spelling => tree.RecordAt(_current).Spelling;

    /// <summary>Whether this is an element with neither attributes nor children.</summary>
    public bool IsBare => tree.RecordAt(_current) is { Name.Kind: NodeKind.Element } record && record.ContentStart == record.ContentEnd;

    public bool Read()
    {
        while (_open.TryPeek(out var element) && element.ContentEnd == _next)
            _next = _open.Pop().End;
        if (_next >= end)
            return false;

        _current = _next;
        var record = tree.RecordAt(_current);
        Depth = _open.Count;
        NodeName = record.Name;
        ParentName = _open.TryPeek(out var parent) ? parent.Name : null;
        _next = Kind == NodeKind.Element ? record.ContentStart : record.End;
        if (Kind == NodeKind.Element)
            _open.Push((record.ContentEnd, record.End, record.Name));
        return true;
    }
}
