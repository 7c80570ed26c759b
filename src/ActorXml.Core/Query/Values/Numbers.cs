using System.Buffers;
using System.Globalization;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>Numbers to and from text, by the rules of XML Schema and of XPath 1.0.</summary>
internal static class Numbers
{
    private const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private static readonly SearchValues<char> XPathCharacters = SearchValues.Create("0123456789.-");

    public static double ParseXPath(string text)
    {
        var number = text.AsSpan().Trim(Lexical.Spaces);
        return !number.ContainsAnyExcept(XPathCharacters) && double.TryParse(number, Plain, Invariant, out double value) ? value : double.NaN;
    }

    public static bool TryParseDouble(string text, out double value) => NumberText.TryParse(text.AsSpan().Trim(Lexical.Spaces), out value);

    public static double ParseDouble(string text) =>
        TryParseDouble(text, out double value) ? value : throw NotValid(text, "xs:double");

    public static QueryException NotValid(string text, string type) =>
        new(ErrorCodes.InvalidValue, $"'{(text.Length > 60 ? text[..60] + "..." : text)}' is not a valid {type}.");

    public static long ToInteger(decimal value) =>
        decimal.Truncate(value) is >= long.MinValue and <= long.MaxValue ? (long)value : throw new QueryException("FOCA0003", "The number is too large for xs:integer, which has 64 bits.");

    /// <summary>Whether the text is a sign and digits, with at most one point if that is allowed.</summary>
    public static bool IsPlain(ReadOnlySpan<char> text, bool allowsPoint)
    {
        var digits = text is ['+' or '-', .. var rest] ? rest : text;
        int points = digits.Count('.');
        return points <= (allowsPoint ? 1 : 0) && digits.Length > points && !digits.ContainsAnyExcept(XPathCharacters) && !digits.Contains('-');
    }

    /// <summary>The nearest double. The built-in conversion rounds twice for long decimals, so that 1.10 and 1.1 could differ, and xs:decimal has no -0.</summary>
    public static double ToDouble(decimal value) =>
        value == 0 ? 0 : value.Scale <= 6 && Math.Abs(value) < 1_000_000_000m ? (double)value : double.Parse(value.ToString(Invariant), Invariant);

    public static string Format(decimal value)
    {
        string text = value.ToString(Invariant);
        return value.Scale == 0 ? text : text.TrimEnd('0').TrimEnd('.');
    }

    public static string Format(double value, bool isFloat)
    {
        if (!double.IsFinite(value))
            return double.IsNaN(value) ? "NaN" : value > 0 ? "INF" : "-INF";
        if (value == 0)
            return double.IsNegative(value) ? "-0" : "0";

        var (digits, point) = DecimalDigits.Of(isFloat ? MathF.Abs((float)value).ToString(Invariant) : Math.Abs(value).ToString(Invariant));
        string sign = value < 0 ? "-" : "";
        return point is > -6 and <= 6
            ? sign + new DecimalDigits(digits, point)
            : string.Create(Invariant, $"{sign}{digits[0]}.{(digits.Length > 1 ? digits[1..] : "0")}E{point - 1}");
    }

    public static string FormatXPath(double value)
    {
        if (!double.IsFinite(value))
            return double.IsNaN(value) ? "NaN" : value > 0 ? "Infinity" : "-Infinity";
        if (double.IsInteger(value) && Math.Abs(value) < 1e15)
            return ((long)value).ToString(Invariant);
        return (value < 0 ? "-" : "") + DecimalDigits.Of(Math.Abs(value).ToString(Invariant));
    }

    /// <summary>To the nearest integer, halves upwards, keeping the sign of a zero.</summary>
    public static double Round(double value)
    {
        double floor = Math.Floor(value);
        return Math.CopySign(value - floor >= 0.5 ? floor + 1 : floor, value);
    }
}
