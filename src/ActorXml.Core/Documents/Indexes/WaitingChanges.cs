namespace ActorXml.Core.Documents;

/// <summary>Changes in the order in which they were made, each a key and a payload. The payload starts with a flag for "add".</summary>
/// <param name="Earlier">The changes before these.</param>
/// <param name="Bytes">These changes.</param>
/// <param name="Buffer">Holds them at its start. Its owner may append more, for later versions.</param>
/// <param name="Owner">The only one who appends to the buffer.</param>
/// <param name="Names">The names of these and all earlier changes.</param>
/// <param name="Count">Their number.</param>
internal sealed record WaitingChanges(WaitingChanges? Earlier, ReadOnlyMemory<byte> Bytes, ByteWriter Buffer, object Owner, NameSet Names, int Count)
{
    public static void Write(ByteWriter writer, WaitingChanges? changes)
    {
        var parts = changes?.OldestFirst() ?? [];
        writer.Number(parts.Sum(part => part.Length));
        parts.ForEach(part => writer.Raw(part.Span));
    }

    public static WaitingChanges? Read(ref ByteReader reader)
    {
        var stored = reader.Bytes();
        NameSet names = default;
        int count = 0;
        for (var changes = new ByteReader(stored); !changes.AtEnd; count++)
        {
            names |= NameSet.Of(IndexKey.NameOf(changes.Bytes()));
            changes.Bytes();
        }

        var buffer = new ByteWriter(stored.Length);
        buffer.Raw(stored);
        return count == 0 ? null : new(null, buffer.Memory, buffer, new(), names, count);
    }

    public List<ReadOnlyMemory<byte>> OldestFirst()
    {
        List<ReadOnlyMemory<byte>> parts = [];
        for (var part = this; part is not null; part = part.Earlier)
            parts.Add(part.Bytes);
        parts.Reverse();
        return parts;
    }
}
