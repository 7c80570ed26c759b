using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>
/// The byte code of one division of a label. The first byte gives the length and the value follows big-endian, so codes
/// compare as their numbers do, none is a prefix of another, and the last byte has the number's parity.
/// </summary>
internal static class Division
{
    public const int MaxLength = 6;

    /// <summary>Sorts after every code, so a label followed by it bounds the label's subtree.</summary>
    public const byte AfterAll = 0xFF;

    /// <summary>The division of an attribute root, and of the string node under a leaf.</summary>
    public const byte Reserved = 1;

    public static int LengthAt(byte first) => first switch { < 0xC0 => 1, < 0xE0 => 2, < 0xF0 => 3, < 0xF8 => 4, _ => MaxLength };

    [MethodImpl(Hot.Inline)]
    public static int Write(long value, Span<byte> target)
    {
        var (length, tag) = value switch
        {
            < 0xC0 => (1, 0x00),
            < 1 << 13 => (2, 0xC0),
            < 1 << 20 => (3, 0xE0),
            < 1 << 27 => (4, 0xF0),
            _ => (MaxLength, 0xF8),
        };
        for (int i = length - 1; i >= 0; i--, value >>= 8)
            target[i] = (byte)value;
        target[0] |= (byte)tag;
        return length;
    }

    public static List<long> ReadAll(ReadOnlySpan<byte> bytes)
    {
        var values = new List<long>(4);
        for (int at = 0; at < bytes.Length;)
        {
            int length = LengthAt(bytes[at]);
            long value = bytes[at++] & length switch { 1 => 0xFF, 2 => 0x1F, 3 => 0x0F, _ => 0x07 };
            while (--length > 0)
                value = value << 8 | bytes[at++];
            values.Add(value);
        }

        return values;
    }

    /// <summary>Where the level that starts at an offset ends: behind its overflow divisions and its one odd division.</summary>
    public static int LevelEnd(ReadOnlySpan<byte> label, int start)
    {
        do
        {
            if (start >= label.Length || (start += LengthAt(label[start])) > label.Length)
                throw new StoreDamagedException("a label is cut short");
        }
        while ((label[start - 1] & 1) == 0);
        return start;
    }

    /// <summary>Like <see cref="LevelEnd"/>, but an attribute root and the attribute below it count as one step.</summary>
    public static int NodeEnd(ReadOnlySpan<byte> label, int start) =>
        LevelEnd(label, start < label.Length && label[start] == Reserved ? start + 1 : start);
}
