namespace ActorXml.Core.Documents;

/// <summary>
/// The payload under a label: path class, spelling if there is one, and the value in UTF-8. Storage is elementless: an
/// element has a record only if it has a spelling or if nothing is stored below it.
/// </summary>
internal readonly ref struct NodeRecord
{
    public NodeRecord(ReadOnlySpan<byte> payload)
    {
        var reader = new ByteReader(payload);
        int head = reader.Int();
        Spelling = (head & 1) == 0 ? [] : reader.Bytes();
        Value = reader.Rest;
    }

    public ReadOnlySpan<byte> Spelling { get; }

    public ReadOnlySpan<byte> Value { get; }

    public static int PathClassIdOf(ReadOnlySpan<byte> payload) =>
        (payload is [< 0x80 and var head, ..] ? head : new ByteReader(payload).Int()) >> 1;

    /// <summary>Starts a payload afresh. The value is to follow.</summary>
    public static void Start(ByteWriter payload, PathClass path, ReadOnlySpan<byte> spelling)
    {
        payload.Length = 0;
        payload.Number((long)path.Id << 1 | (spelling.IsEmpty ? 0L : 1L));
        if (!spelling.IsEmpty)
            payload.Bytes(spelling);
    }
}
