using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml;

/// <summary>A whole document on its way to another process, as the compressed segments that a checkpoint would write, with its directory last.</summary>
internal sealed class DocumentCopy : IPageSource
{
    private readonly List<byte[][]> _segments = [];

    /// <summary>Each segment is made when it is asked for, so the version's pages must stay readable until the last.</summary>
    public static IEnumerable<byte[]> SegmentsOf(DocumentVersion content) => new SavePlan(content, new Dictionary<long, int>(), 1).Encode(0).Select(segment => segment.Bytes);

    public static byte[] Encode(DocumentVersion content)
    {
        var writer = new ByteWriter();
        foreach (byte[] segment in SegmentsOf(content))
            writer.Bytes(segment);
        return writer.ToArray();
    }

    public static DocumentVersion Decode(byte[] encoded)
    {
        var copy = new DocumentCopy();
        var reader = new ByteReader(encoded);
        do
            copy.Add(reader.Bytes().ToArray());
        while (!reader.AtEnd);
        return copy.Finish();
    }

    /// <summary>Takes the next of the segments.</summary>
    public void Add(byte[] segment) => _segments.Add(SegmentCodec.Decode(0, _segments.Count + 1, segment, "a document from another process"));

    public DocumentVersion Finish() => DocumentDirectory.Read(_segments[^1], this).Version;

    public byte[] Load(PageAddress address) => _segments[(int)address.Segment - 1][address.Slot];
}
