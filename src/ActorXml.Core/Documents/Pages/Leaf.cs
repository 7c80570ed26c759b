namespace ActorXml.Core.Documents;

/// <summary>A page of records in <see cref="LeafFormat"/>.</summary>
/// <param name="bytes">Null for a stored leaf that has yet to be read.</param>
/// <param name="count">The number of its records.</param>
internal sealed class Leaf(byte[]? bytes, long count) : Page(count)
{
    public static readonly Leaf Empty = new([], 0);

    private const int ArrayHeader = 24;

    private byte[]? _bytes = bytes;

    public byte[] Bytes
    {
        get
        {
            NoteUse();
            return _bytes ?? Load();
        }
    }

    protected override int MemorySize => ArrayHeader + Ref.Size;

    public override bool TryEvict()
    {
        _bytes = null;
        return true;
    }

    private byte[] Load()
    {
        byte[] loaded = Source!.Load(Ref.Address);
        if (LeafFormat.CountChecked(loaded) != Count)
            throw NotAsListed();
        if (Interlocked.CompareExchange(ref _bytes, loaded, null) is null)
            Source.Cache.Admit(this, MemorySize);
        return loaded;
    }
}
