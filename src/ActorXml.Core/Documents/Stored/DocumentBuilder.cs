using System.Runtime.CompilerServices;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Documents;

/// <summary>A new document, whose stored pages are those of its indexes and those below a root of nodes, which may have been edited since.</summary>
internal sealed record BuiltDocument(DocumentVersion Content, PageRef StoredNodes);

/// <summary>Labels the nodes of an import as they arrive and packs them into pages and indexes.</summary>
internal sealed class DocumentBuilder : INodeSink
{
    private readonly PathSynopsis _synopsis = new();
    private readonly NodePacker _nodes;
    private readonly IndexBuilder _indexes;
    private readonly ByteWriter _label = new(), _payload = new();
    private readonly Stack<OpenNode> _ancestors = new();
    private OpenNode _open;

    private DocumentBuilder(BuildRoom room)
    {
        _nodes = new(room.Pages);
        _indexes = new(room);
        _open = new(_synopsis.Document, 0);
    }

    /// <summary>Builds it in memory.</summary>
    public static DocumentVersion Import(Stream input, ParseOptions options) => Import(input, options, BuildRoom.Memory, _ => null).Content;

    /// <param name="input">The XML.</param>
    /// <param name="options">How it is read.</param>
    /// <param name="room">Where it is built.</param>
    /// <param name="schemaFor">Is asked before the indexes are built, since a schema adds keys to them.</param>
    public static BuiltDocument Import(Stream input, ParseOptions options, BuildRoom room, Func<DocumentFormat, SchemaBinding?> schemaFor)
    {
        var builder = new DocumentBuilder(room);
        var format = XmlParser.Parse(input, builder, options);
        var unindexed = Unindexed(format, builder._synopsis, builder._nodes.Finish()) with { Schema = schemaFor(format) };
        return new(builder._indexes.AddTo(unindexed), builder._nodes.StoredRoot);
    }

    public static DocumentVersion Unindexed(DocumentFormat format, PathSynopsis synopsis, PageTree nodes) =>
        new(format, synopsis, nodes, new(PageTree.Empty), new(PageTree.Empty)) { RepeatedNames = [] };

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
                _nodes.AddLate(_label.Written, _payload.Written);
        }

        _open = _ancestors.Pop();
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
