using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml.Cluster;

/// <summary>A whole document as the compressed segments that a checkpoint would write, with its directory last.</summary>
internal sealed class DocumentCopy(byte[][][] segments) : IPageSource
{
    public static object?[] Encode(DocumentVersion content) => [.. new SavePlan(content, new Dictionary<long, int>(), 1).Encode(0).Select(segment => segment.Bytes)];

    public static DocumentVersion Decode(object?[] encoded)
    {
        byte[][][] segments = [.. encoded.Select((bytes, index) => SegmentCodec.Decode(0, index + 1, (byte[])bytes!, "a document from another node"))];
        return DocumentDirectory.Read(segments[^1][0], new DocumentCopy(segments)).Version;
    }

    public byte[] Load(PageAddress address) => segments[address.Segment - 1][address.Slot];
}
