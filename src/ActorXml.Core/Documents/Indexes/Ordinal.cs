using System.Runtime.CompilerServices;
using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>A number, a date or a time as an integer that sorts as it does.</summary>
internal readonly record struct Ordinal(ValueOrder Order, ulong Value)
{
    private const ulong SignBit = 1UL << 63;
    private const int MaxOnStack = 64;

    /// <summary>Null for text that is none of the three, and for NaN, which compares true with nothing.</summary>
    [MethodImpl(Hot.PerNode)]
    public static Ordinal? Of(ReadOnlySpan<byte> utf8)
    {
        utf8 = Spaces.Trim(utf8);
        if (utf8 is not [(>= (byte)'0' and <= (byte)'9') or (byte)'-' or (byte)'+' or (byte)'.' or (byte)'I', ..])
            return null;
        if (NumberText.TryParseShort(utf8, out double number))
            return new(ValueOrder.Number, OfNumber(number));
        if (utf8.Contains((byte)' '))
            return null;

        Span<char> text = utf8.Length <= MaxOnStack ? stackalloc char[utf8.Length] : new char[utf8.Length];
        Encoding.Latin1.GetChars(utf8, text);
        if (MomentText.Parse(text) is { } moment)
            return new(moment.Order, OfTicks(MomentText.UtcTicksOf(moment.Local, moment.Zone)));
        return NumberText.TryParse(text, out number) ? new(ValueOrder.OtherNumber, OfNumber(number)) : null;
    }

    /// <summary>Adding 0 turns -0 into 0, which it equals.</summary>
    public static ulong OfNumber(double number) => BitConverter.DoubleToUInt64Bits(number + 0.0) is var bits && bits >= SignBit ? ~bits : bits | SignBit;

    public static ulong OfTicks(long utcTicks) => (ulong)utcTicks ^ SignBit;

    public static double ToNumber(ulong value) => BitConverter.UInt64BitsToDouble(value >= SignBit ? value ^ SignBit : ~value);

    public static long ToTicks(ulong value) => (long)(value ^ SignBit);
}
