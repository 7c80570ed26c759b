using ActorXml.Core.Documents;
using ActorXml.Core.Storage;
using ActorXml.Files;

namespace ActorXml;

/// <summary>
/// A whole document on its way to another process, as the compressed segments that a checkpoint would write, with its directory last.
/// Neither side holds it in memory: the receiver keeps it in scratch space for as long as a version of it is in use.
/// </summary>
internal sealed class DocumentCopy
{
    private const string Name = "a document from another process";

    private readonly ISegments _segments = new ScratchSegments();
    private long _last;

    /// <summary>Each segment is made when it is asked for, so the version's pages must stay readable until the last.</summary>
    public static IEnumerable<byte[]> SegmentsOf(DocumentVersion content)
    {
        var outbox = new Outbox();
        foreach (var _ in new VersionCopier(content, new(outbox, PageCache.Within(0), 0, Name)).Steps())
        {
            while (outbox.Segments.TryDequeue(out byte[]? segment))
                yield return segment;
        }
    }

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
    public void Add(byte[] segment) => _segments.Write(_last = SegmentCodec.NumberOf(segment, Name), segment);

    public DocumentVersion Finish()
    {
        var pages = new PageSpace(_segments, ScratchSegments.Copies, 0, Name);
        return DocumentDirectory.Read(pages.Read(_last), pages).Version;
    }

    private sealed class Outbox : ISegments
    {
        private long _lastNumber;

        public Queue<byte[]> Segments { get; } = new();

        public byte[]? Read(long segment) => null;

        public void Write(long segment, byte[] stored) => Segments.Enqueue(stored);

        public long NextNumber() => ++_lastNumber;
    }
}
