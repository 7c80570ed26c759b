using System.Diagnostics.CodeAnalysis;
using ActorXml.Core.Documents;
using ActorXml.Core.Storage;
using ActorXml.Files;

namespace ActorXml;

/// <summary>
/// A whole document on its way to another process, as the compressed segments that a checkpoint would write, with its directory last.
/// Neither side holds it in memory: the receiver keeps it in scratch space for as long as a version of it is in use.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The scratch space must outlive this object. It is freed when the last version that reads it is collected.")]
internal sealed class DocumentCopy
{
    private const string Name = "a document from another process";

    private readonly ScratchSegments _segments = new();
    private long _last, _unsavedBytes;

    /// <summary>The memory that edits to the finished copy have taken for changed pages, which cannot be evicted.</summary>
    public long UnsavedBytes => Volatile.Read(ref _unsavedBytes);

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

    /// <summary>Takes the next of the segments.</summary>
    public void Add(byte[] segment) => _segments.Write(_last = SegmentCodec.NumberOf(segment, Name), segment);

    public DocumentVersion Finish()
    {
        var pages = new PageSpace(_segments, ScratchSegments.Copies, 0, Name, bytes => Interlocked.Add(ref _unsavedBytes, bytes));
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
