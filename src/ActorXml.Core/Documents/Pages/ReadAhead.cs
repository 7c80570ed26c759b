namespace ActorXml.Core.Documents;

/// <summary>The pages that were read along with another of their segment, and that nobody has asked for yet. The oldest segment goes first.</summary>
/// <param name="bound">Bounds their bytes.</param>
internal sealed class ReadAhead(long bound)
{
    private const int BytesPerSegment = 160, BytesPerSlot = 8;

    private readonly Dictionary<(long Space, long Segment), byte[]?[]> _segments = [];
    private readonly Queue<(long Space, long Segment)> _byAge = new();
    private long _bytes;

    /// <param name="space">Tells one set of segments from all others in the process.</param>
    /// <param name="address">The page.</param>
    public byte[]? Take(long space, PageAddress address)
    {
        lock (_segments)
        {
            if (!_segments.TryGetValue((space, address.Segment), out var pages) || address.Slot >= pages.Length || pages[address.Slot] is not { } page)
                return null;
            pages[address.Slot] = null;
            _bytes -= page.Length;
            return page;
        }
    }

    public void Keep(long space, long segment, byte[]?[] pages)
    {
        lock (_segments)
        {
            if (_segments.TryGetValue((space, segment), out var earlier))
                _bytes -= SizeOf(earlier);
            else
                _byAge.Enqueue((space, segment));
            _segments[(space, segment)] = pages;
            _bytes += SizeOf(pages);
            while (_bytes > bound && _segments.Remove(_byAge.Dequeue(), out var oldest))
                _bytes -= SizeOf(oldest);
        }
    }

    private static long SizeOf(byte[]?[] pages) => BytesPerSegment + pages.Sum(page => BytesPerSlot + (long)(page?.Length ?? 0));
}
