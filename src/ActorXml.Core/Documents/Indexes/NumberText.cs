using System.Buffers;
using System.Globalization;

namespace ActorXml.Core.Documents;

/// <summary>Reads the spellings of xs:double. Queries and the value index must agree on them, so both use this.</summary>
internal static class NumberText
{
    /// <summary>Two decimals with at most this many digits are never the same double.</summary>
    public const int MaxShortDigits = 15;

    private const NumberStyles Style = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
    private static readonly SearchValues<char> Characters = SearchValues.Create("0123456789.-+eE");
    private static readonly double[] PowersOfTen = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>Takes text without white space around it.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        if (!text.ContainsAnyExcept(Characters))
            return double.TryParse(text, Style, CultureInfo.InvariantCulture, out value);

        value = text switch { "INF" or "+INF" => double.PositiveInfinity, "-INF" => double.NegativeInfinity, _ => double.NaN };
        return !double.IsNaN(value) || text is "NaN";
    }

    /// <summary>Reads a short decimal: an optional minus, a few digits, and at most one point.</summary>
    public static bool TryParseShort(ReadOnlySpan<byte> utf8, out double value)
    {
        value = 0;
        bool isNegative = utf8 is [(byte)'-', ..];
        long digits = 0;
        int count = 0;
        int beforePoint = -1;
        foreach (byte next in isNegative ? utf8[1..] : utf8)
        {
            if (next == '.' && beforePoint < 0)
                beforePoint = count;
            else if (char.IsAsciiDigit((char)next) && ++count <= MaxShortDigits)
                digits = (digits * 10) + (next - '0');
            else
                return false;
        }

        // Both operands are exact, so the quotient is the nearest double.
        value = (isNegative ? -digits : digits) / PowersOfTen[beforePoint < 0 ? 0 : count - beforePoint];
        return count > 0;
    }
}
