using System.Runtime.CompilerServices;
using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Reads what <see cref="ByteWriter"/> wrote. Bytes that it cannot have written give a <see cref="StoreDamagedException"/>.</summary>
internal ref struct ByteReader(ReadOnlySpan<byte> bytes)
{
    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    public readonly bool AtEnd => Rest.IsEmpty;

    [MethodImpl(Hot.Inline)]
    public byte Byte() => Raw(1)[0];

    public bool Flag() => Byte() != 0;

    public long Number()
    {
        long value = 0;
        for (int shift = 0; shift < 63; shift += 7)
        {
            byte next = Byte();
            value |= (long)(next & 0x7F) << shift;
            if (next < 0x80)
                return value;
        }

        throw new StoreDamagedException("a number in a record is too long");
    }

    [MethodImpl(Hot.Inline)]
    public int Int() => Rest is [< 0x80, ..] ? Byte() : LongerInt();

    /// <summary>The number of items that follow. Each takes at least a byte, which bounds what a damaged count can allocate.</summary>
    public int Count() => Int() is var count && count <= Rest.Length ? count : throw EndsEarly();

    [MethodImpl(Hot.Inline)]
    public ReadOnlySpan<byte> Raw(int count)
    {
        if (count > Rest.Length)
            throw EndsEarly();
        var taken = Rest[..count];
        Rest = Rest[count..];
        return taken;
    }

    [MethodImpl(Hot.Inline)]
    public ReadOnlySpan<byte> Bytes() => Raw(Int());

    public string Text() => Encoding.UTF8.GetString(Bytes());

    /// <summary>Null in place of the empty text.</summary>
    public string? TextOrNull() => Text() is { Length: > 0 } text ? text : null;

    public QName Name() => new(Text(), Text(), Text());

    private static StoreDamagedException EndsEarly() => new("a record ends too early");

    private int LongerInt() => Number() is <= int.MaxValue and var value ? (int)value : throw new StoreDamagedException("a number in a record is too large");
}
