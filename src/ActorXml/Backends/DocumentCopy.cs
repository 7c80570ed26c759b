using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml;

/// <summary>A whole document as the compressed segments that a checkpoint would write, with its directory last.</summary>
internal sealed class DocumentCopy(List<byte[][]> segments) : IPageSource
{
    public static byte[] Encode(DocumentVersion content)
    {
        var writer = new ByteWriter();
        foreach (var (_, bytes) in new SavePlan(content, new Dictionary<long, int>(), 1).Encode(0))
            writer.Bytes(bytes);
        return writer.ToArray();
    }

    public static DocumentVersion Decode(byte[] encoded)
    {
        List<byte[][]> segments = [];
        for (var reader = new ByteReader(encoded); !reader.AtEnd || segments.Count == 0;)
            segments.Add(SegmentCodec.Decode(0, segments.Count + 1, reader.Bytes().ToArray(), "a document from another process"));
        return DocumentDirectory.Read(segments[^1], new DocumentCopy(segments)).Version;
    }

    public byte[] Load(PageAddress address) => segments[(int)address.Segment - 1][address.Slot];
}
