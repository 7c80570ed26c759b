using System.Globalization;
using System.Numerics;

namespace ActorXml.Core.Query;

/// <summary>A number of any size without its sign: its digits with no zero at either end, and how many of them stand before the point. Zero has none.</summary>
internal readonly record struct DecimalDigits(string Digits, int Point)
{
    /// <summary>Reads a number such as 12.50 or 1.25E-3.</summary>
    public static DecimalDigits Of(string text)
    {
        string[] parts = text.Split('E');
        int point = parts[0].IndexOf('.') is >= 0 and var at ? at : parts[0].Length;
        string all = parts[0].Replace(".", ""), significant = all.TrimStart('0');
        int exponent = parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0;
        return significant.Length == 0 ? new("", 0) : new(significant.TrimEnd('0'), point - (all.Length - significant.Length) + exponent);
    }

    /// <summary>Times a power of ten.</summary>
    public DecimalDigits Shifted(int places) => Digits.Length == 0 ? this : this with { Point = Point + places };

    /// <summary>To so many places after the point, and a half to the even neighbour.</summary>
    public DecimalDigits RoundedTo(int places)
    {
        int kept = Point + places;
        if (kept >= Digits.Length)
            return this;
        if (kept < 0)
            return Of("0");
        var units = BigInteger.Parse("0" + Digits[..kept], CultureInfo.InvariantCulture);
        int sideOfHalf = string.CompareOrdinal(Digits[kept..], "5");
        bool goesUp = sideOfHalf > 0 || (sideOfHalf == 0 && !units.IsEven);
        return Of((goesUp ? units + 1 : units).ToString(CultureInfo.InvariantCulture)).Shifted(-places);
    }

    /// <summary>The digits before and after the point. Either may be empty.</summary>
    public (string Whole, string Fraction) Split() =>
        Point <= 0 ? ("", new string('0', -Point) + Digits) : Point >= Digits.Length ? (Digits.PadRight(Point, '0'), "") : (Digits[..Point], Digits[Point..]);

    /// <summary>Without an exponent.</summary>
    public override string ToString() => Split() switch
    {
        (var whole, "") => whole.PadLeft(1, '0'),
        var (whole, fraction) => $"{whole.PadLeft(1, '0')}.{fraction}",
    };
}
