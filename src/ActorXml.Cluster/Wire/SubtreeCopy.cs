using ActorXml.Core.Documents;

namespace ActorXml.Cluster;

/// <summary>The nodes behind a reader that has not begun, so that a reader on another node shows the same.</summary>
internal sealed class SubtreeCopy(byte[] nodes) : INodeStream
{
    private int _next;
    private Range _value, _spelling;

    public int Depth { get; private set; }

    public NodeKind Kind { get; private set; }

    public QName Name { get; private set; } = QName.None;

    public ReadOnlySpan<byte> Utf8Value => nodes.AsSpan(_value);

    public ReadOnlySpan<byte> Spelling => nodes.AsSpan(_spelling);

    public static object?[] Encode(NodeStreamReader reader)
    {
        var (stream, namespaces) = reader.Source;
        var writer = new ByteWriter();
        while (stream.Read())
        {
            writer.Number(stream.Depth);
            writer.Byte((byte)stream.Kind);
            writer.Name(stream.Name);
            writer.Bytes(stream.Utf8Value);
            writer.Bytes(stream.Spelling);
        }

        return [writer.ToArray(), Shapes.Flatten(namespaces)];
    }

    public static NodeStreamReader Decode(object?[] parts) => new(new SubtreeCopy(parts.At<byte[]>(0)), Shapes.Pairs<string>(parts[1]).ToDictionary());

    public bool Read()
    {
        var reader = new ByteReader(nodes.AsSpan(_next));
        if (reader.AtEnd)
            return false;
        (Depth, Kind, Name) = (reader.Int(), (NodeKind)reader.Byte(), reader.Name());
        (_value, _spelling) = (Skip(ref reader), Skip(ref reader));
        return true;
    }

    private Range Skip(ref ByteReader reader)
    {
        int length = reader.Bytes().Length;
        _next = nodes.Length - reader.Rest.Length;
        return (_next - length).._next;
    }
}
