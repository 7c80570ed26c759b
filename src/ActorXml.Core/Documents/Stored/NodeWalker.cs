namespace ActorXml.Core.Documents;

/// <summary>
/// Streams a subtree, making up the elements that have no record. Each record brings the chain of its ancestors; those
/// that the record before it did not share are reported on the way down to it.
/// </summary>
internal sealed class NodeWalker(DocumentVersion version, Label root, PathClass rootPath) : INodeStream
{
    private readonly PageCursor _cursor = new(version.Nodes);
    private readonly int _topDepth = Math.Max(1, rootPath.Depth);
    private (int LabelLength, PathClass Path)[] _chain = new (int, PathClass)[8];
    private int _recordDepth = -1;
    private bool _started, _ended;

    public NodeWalker(DocumentVersion version)
        : this(version, Label.Document, version.Synopsis.Document)
    {
    }

    /// <summary>A node below the root at which to start. Its ancestors are reported first.</summary>
    public Label? From { get; init; }

    public int Depth { get; private set; } = -1;

    public PathClass Path => _chain[Depth].Path;

    public ReadOnlySpan<byte> LabelBytes => _cursor.Key[.._chain[Depth].LabelLength];

    public NodeKind Kind => Path.Kind;

    public QName Name => Path.Name;

    public bool IsInTag => Depth > 0 && _cursor.Key[_chain[Depth - 1].LabelLength] == Division.Reserved;

    /// <summary>False on an element that is known only from the records below it.</summary>
    public bool HasRecord => Depth == _recordDepth;

    public ReadOnlySpan<byte> Utf8Value => HasRecord ? new NodeRecord(_cursor.Payload).Value : [];

    public ReadOnlySpan<byte> Spelling => HasRecord ? new NodeRecord(_cursor.Payload).Spelling : [];

    public Place Place => new(new Label(LabelBytes), Path, HasRecord ? _cursor.PayloadMemory : default);

    /// <summary>The leaf in which this node's subtree starts, from its first record on.</summary>
    public ReadOnlyMemory<byte> Records => _cursor.RestOfLeaf;

    public bool Read()
    {
        if (Depth == _recordDepth && !NextRecord())
            return false;
        Depth++;
        return true;
    }

    private bool NextRecord()
    {
        if (_ended || (_started ? !_cursor.MoveNext() || _cursor.Shared < root.Length : !_cursor.Seek((From ?? root).Bytes) || !_cursor.Key.StartsWith(root.Bytes)))
        {
            _ended = true;
            return false;
        }

        _started = true;
        int kept = Depth;
        while (kept >= 0 && _chain[kept].LabelLength > _cursor.Shared)
            kept--;

        var path = version.Synopsis[NodeRecord.PathClassIdOf(_cursor.Payload)];
        int depth = path.Depth - _topDepth;
        if (depth <= kept)
            throw Mismatch();
        if (depth >= _chain.Length)
            Array.Resize(ref _chain, depth * 2);
        for (int level = depth; level > kept; level--, path = path.Parent!)
            _chain[level].Path = path;

        var key = _cursor.Key;
        int end = kept < 0 ? 0 : _chain[kept].LabelLength;
        for (int level = kept + 1; level <= depth; level++)
            _chain[level].LabelLength = end = level == 0 && !root.IsDocument ? root.Length : Division.NodeEnd(key, end);
        if (end != key.Length)
            throw Mismatch();
        (Depth, _recordDepth) = (kept, depth);
        return true;
    }

    private static StoreDamagedException Mismatch() => new("a label does not fit its path class");
}
