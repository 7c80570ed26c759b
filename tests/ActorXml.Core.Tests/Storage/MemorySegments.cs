using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml.Core.Tests.Storage;

/// <summary>Segments in a dictionary, with a count of the reads.</summary>
internal sealed class MemorySegments : ISegments
{
    private long _last;

    public SortedDictionary<long, byte[]> Rows { get; } = [];

    public int Reads { get; private set; }

    public PageSpace Space(PageCache cache) => new(this, cache, 1, "doc");

    public byte[]? Read(long segment)
    {
        Reads++;
        return Rows.GetValueOrDefault(segment);
    }

    public void Write(long segment, byte[] stored) => Rows[segment] = stored;

    public long NextNumber() => ++_last;
}
