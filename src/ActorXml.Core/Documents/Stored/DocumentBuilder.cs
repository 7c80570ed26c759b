using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>Labels the nodes of an import as they arrive and packs them into pages and indexes.</summary>
internal sealed class DocumentBuilder : INodeSink
{
    private readonly PathSynopsis _synopsis = new();
    private readonly LeafBuilder _nodes = new();
    private readonly IndexBuilder _indexes = new();
    private readonly ByteWriter _label = new(), _payload = new();
    private readonly Stack<OpenNode> _ancestors = new();

    // An element's record sorts before its content, but its spelling is known only after it.
    private readonly List<(byte[] Label, byte[] Payload)> _lateRecords = [];
    private OpenNode _open;

    private DocumentBuilder() => _open = new(_synopsis.Document, 0);

    public static DocumentVersion Import(Stream input, ParseOptions options)
    {
        var builder = new DocumentBuilder();
        return builder.Build(XmlParser.Parse(input, builder, options));
    }

    [MethodImpl(Hot.PerNode)]
    public void OpenElement(QName name)
    {
        var path = Place(NodeKind.Element, name);
        _indexes.Add(path, _label.Written, []);
        _ancestors.Push(_open);
        _open = new(path, _label.Length);
    }

    [MethodImpl(Hot.PerNode)]
    public void AddLeaf(NodeKind kind, QName name, ReadOnlySpan<char> value, ReadOnlySpan<byte> spelling)
    {
        var path = Place(kind, name);
        NodeRecord.Start(_payload, path, spelling);
        int valueStart = _payload.Length;
        _payload.RawText(value);
        _nodes.Add(_label.Written, _payload.Written);
        _indexes.Add(path, _label.Written, _payload.Written[valueStart..]);
    }

    [MethodImpl(Hot.PerNode)]
    public void CloseElement(ReadOnlySpan<byte> spelling)
    {
        bool bare = _open.Children == 0 && _open.Attributes == 0;
        if (bare || !spelling.IsEmpty)
        {
            _label.Length = _open.LabelLength;
            NodeRecord.Start(_payload, _open.Path, spelling);
            if (bare)
                _nodes.Add(_label.Written, _payload.Written);
            else
                _lateRecords.Add((_label.ToArray(), _payload.ToArray()));
        }

        _open = _ancestors.Pop();
    }

    private DocumentVersion Build(DocumentFormat format)
    {
        var (nodes, pages) = (PageTree.Of(_nodes.Finish()), new PageEditor());
        foreach (var (label, payload) in _lateRecords)
            nodes = pages.Put(nodes, label, payload);
        return new(format, _synopsis, nodes, new(_indexes.BuildElements()), new(_indexes.BuildValues())) { RepeatedNames = _indexes.RepeatedNames };
    }

    [MethodImpl(Hot.PerNode)]
    private PathClass Place(NodeKind kind, QName name)
    {
        _label.Length = _open.LabelLength;
        if (kind.IsInTag())
            _label.Byte(Division.Reserved);
        int start = _label.Length;
        long position = kind.IsInTag() ? _open.Attributes++ : _open.Children++;
        _label.Length = start + Division.Write(3 + 2 * position, _label.Extend(Division.MaxLength));
        return _synopsis.Child(_open.Path, kind, name);
    }

    private struct OpenNode(PathClass path, int labelLength)
    {
        public readonly PathClass Path = path;
        public readonly int LabelLength = labelLength;
        public long Children, Attributes;
    }
}
