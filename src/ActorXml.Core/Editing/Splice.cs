using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Puts some bytes in the place of a range of others.</summary>
internal readonly record struct Splice(int Start, int Removed, byte[] Inserted)
{
    /// <summary>Leaves out what the two have in common at either end.</summary>
    public static Splice Between(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        int start = before.CommonPrefixLength(after);
        int end = 0;
        while (start + end < Math.Min(before.Length, after.Length) && before[^(end + 1)] == after[^(end + 1)])
            end++;
        return new(start, before.Length - start - end, after[start..^end].ToArray());
    }

    public static Splice Read(ref ByteReader reader) => new(reader.Int(), reader.Int(), reader.Bytes().ToArray());

    public void Write(ByteWriter writer)
    {
        writer.Number(Start);
        writer.Number(Removed);
        writer.Bytes(Inserted);
    }

    public byte[] ApplyTo(ReadOnlySpan<byte> before) =>
        (long)Start + Removed <= before.Length ? [.. before[..Start], .. Inserted, .. before[(Start + Removed)..]] : throw new StoreDamagedException("an edit reaches past the end of a text");

    public Splice InverseOn(ReadOnlySpan<byte> before) => new(Start, Inserted.Length, before.Slice(Start, Removed).ToArray());
}
