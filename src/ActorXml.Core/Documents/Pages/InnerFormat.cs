namespace ActorXml.Core.Documents;

/// <summary>A stored inner page is a list of its children, each as its lower bound, prefix-compressed, and a <see cref="PageRef"/>.</summary>
internal static class InnerFormat
{
    public static byte[] Write(SortedKeys lows, ReadOnlySpan<PageRef> children)
    {
        var writer = new ByteWriter(512);
        writer.Number(children.Length);
        byte[] previous = [];
        for (int i = 0; i < children.Length; i++)
        {
            byte[] low = i == 0 ? [] : lows[i];
            int shared = low.AsSpan().CommonPrefixLength(previous);
            writer.Number(shared);
            writer.Bytes(low.AsSpan(shared));
            WriteRef(writer, children[i]);
            previous = low;
        }

        return writer.ToArray();
    }

    public static (byte[][] Lows, PageRef[] Children) Read(byte[] page)
    {
        var reader = new ByteReader(page);
        var lows = new byte[reader.Count()][];
        var children = new PageRef[lows.Length];
        byte[] previous = [];
        for (int i = 0; i < lows.Length; i++)
        {
            lows[i] = ReadLow(ref reader, previous, isFirst: i == 0);
            children[i] = ReadRef(ref reader);
            previous = lows[i];
        }

        return (lows, children);
    }

    /// <summary>One of a list of bounds, which must rise.</summary>
    public static byte[] ReadLow(ref ByteReader reader, byte[] previous, bool isFirst)
    {
        int shared = reader.Int();
        byte[] low = shared <= previous.Length ? [.. previous.AsSpan(0, shared), .. reader.Bytes()] : throw Malformed();
        return isFirst || low.AsSpan().SequenceCompareTo(previous) > 0 ? low : throw Malformed();
    }

    public static void WriteRef(ByteWriter writer, PageRef page)
    {
        writer.Number(page.Count);
        writer.Byte(page.Height);
        writer.Number(page.Size);
        writer.Number(page.Address.Segment);
        writer.Number(page.Address.Slot);
    }

    public static PageRef ReadRef(ref ByteReader reader) => new() { Count = reader.Number(), Height = reader.Byte(), Size = reader.Int(), Address = ReadAddress(ref reader) };

    public static PageAddress ReadAddress(ref ByteReader reader)
    {
        long segment = reader.Number();
        int slot = reader.Int();
        return segment < PageAddress.Segments && slot < PageAddress.Slots ? new(segment, slot) : throw Malformed();
    }

    private static StoreDamagedException Malformed() => new("a list of a document's pages is malformed");
}
