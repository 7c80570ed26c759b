namespace ActorXml.Core.Documents;

/// <summary>Where a checkpoint put a leaf. Segment 0 means nowhere yet.</summary>
internal readonly record struct PageAddress(long Segment, int Slot);

internal interface IPageSource
{
    /// <summary>Reads a stored leaf, blocking the caller.</summary>
    byte[] Load(PageAddress address);
}

/// <summary>
/// A page of records in <see cref="LeafFormat"/>, read from its source on first use and kept from then on. Whatever
/// replaces or moves a leaf reads it first, so an old snapshot never needs a segment that a checkpoint has deleted.
/// </summary>
internal sealed class Leaf : Page
{
    public static readonly Leaf Empty = new([], 0);

    private volatile byte[]? _bytes;
    private IPageSource? _source;

    public Leaf(byte[] bytes, long count)
        : base(count) => _bytes = bytes;

    public Leaf(IPageSource source, PageAddress address, long count)
        : base(count) => (_source, Address) = (source, address);

    public byte[] Bytes => _bytes ?? Load();

    public int LoadedSize => _bytes?.Length ?? 0;

    /// <summary>Only the checkpoint in progress changes it.</summary>
    public PageAddress Address { get; set; }

    private byte[] Load()
    {
        lock (this)
        {
            if (_source is { } source)
            {
                byte[] bytes = source.Load(Address);
                if (LeafFormat.CountChecked(bytes) != Count)
                    throw new StoreDamagedException($"page {Address.Slot} of segment {Address.Segment} does not hold the records that it should");
                (_bytes, _source) = (bytes, null);
            }

            return _bytes!;
        }
    }
}
