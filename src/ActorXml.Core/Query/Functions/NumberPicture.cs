using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace ActorXml.Core.Query;

/// <summary>One half of a picture of <c>format-number()</c> in the default decimal format, such as <c>$#,##0.00</c>, <c>0.0%</c> or <c>0.00e0</c>.</summary>
internal sealed partial class NumberPicture
{
    private readonly string _before, _whole, _fraction, _after;
    private readonly int _exponentDigits;

    private NumberPicture(string half, string picture)
    {
        var parts = Half().Match(half);
        (_before, _after) = (parts.Groups["before"].Value, parts.Groups["after"].Value);
        (_whole, _fraction) = (parts.Groups["whole"].Value, parts.Groups["fraction"].Value);
        _exponentDigits = parts.Groups["exponent"].Length;
        int scalings = half.Count('%') + half.Count('‰') + Math.Sign(_exponentDigits);
        if (!parts.Success || PlacesIn(_whole + _fraction) == 0 || scalings > 1 || _whole.EndsWith(',') || _fraction.StartsWith(',') || half.Contains(",,", StringComparison.Ordinal))
            throw Invalid(picture);
    }

    public static string Format(Item number, string picture)
    {
        var halves = picture.Count(';') <= 1 ? Array.ConvertAll(picture.Split(';'), half => new NumberPicture(half, picture)) : throw Invalid(picture);
        if (number.IsNone || number.IsNaN)
            return "NaN";
        bool isNegative = double.IsNegative(number.AsDouble);
        return (isNegative && halves.Length == 1 ? "-" : "") + halves[isNegative ? ^1 : 0].Format(number);
    }

    private static QueryException Invalid(string picture) => new("FODF1310", $"The picture '{picture}' is not valid.");

    private static int PlacesIn(string digits) => digits.Length - digits.Count(',');

    private static int MandatoryIn(string digits) => digits.Count(char.IsAsciiDigit);

    /// <summary>After how many digits the separators stand, counted from the decimal point.</summary>
    private static List<int> SeparatorsIn(IEnumerable<char> fromPoint) => [.. fromPoint.Index().Where(sign => sign.Item == ',').Select((sign, earlier) => sign.Index - earlier)];

    private static string Separated(IEnumerable<char> fromPoint, Func<int, bool> hasSeparatorAfter)
    {
        var text = new StringBuilder();
        foreach (var (count, digit) in fromPoint.Index())
            text.Append(count > 0 && hasSeparatorAfter(count) ? "," : "").Append(digit);
        return text.ToString();
    }

    [GeneratedRegex(@"^(?<before>[^#0-9,.]*)(?<whole>(?>[#,]*)(?>[0-9,]*))(\.(?<fraction>(?>[0-9,]*)(?>[#,]*)))?(e(?<exponent>[0-9]+))?(?<after>[^#0-9,.]*)\z")]
    private static partial Regex Half();

    private string Format(Item number)
    {
        int shift = (_before + _after).Contains('%') ? 2 : (_before + _after).Contains('‰') ? 3 : 0;

        // A double is multiplied as a double, which may overflow.
        bool isExact = number.Type <= ItemType.Decimal;
        var scaled = isExact ? number : Arithmetic.Apply(number, Operator.Multiply, Item.Of((long)Math.Pow(10, shift)));
        if (double.IsInfinity(scaled.AsDouble))
            return $"{_before}Infinity{_after}";
        var value = DecimalDigits.Of(scaled.StringValue.TrimStart('-')).Shifted(isExact ? shift : 0);
        if (_exponentDigits == 0)
            return _before + Mantissa(value) + _after;

        int exponent = value.Digits.Length == 0 ? 0 : value.Point - MandatoryIn(_whole);
        string power = Math.Abs(exponent).ToString(CultureInfo.InvariantCulture).PadLeft(_exponentDigits, '0');
        return $"{_before}{Mantissa(value.Shifted(-exponent))}e{(exponent < 0 ? "-" : "")}{power}{_after}";
    }

    private string Mantissa(DecimalDigits value)
    {
        var (leastWhole, leastFraction, mostFraction) = Sizes();
        var (whole, fraction) = value.RoundedTo(mostFraction).Split();
        List<int> inWhole = SeparatorsIn(_whole.Reverse()), inFraction = SeparatorsIn(_fraction);

        // Separators repeat if the picture has one at every multiple of a distance.
        int distance = inWhole.FirstOrDefault();
        bool repeats = distance > 0 && inWhole.Index().All(separator => separator.Item == (separator.Index + 1) * distance) && PlacesIn(_whole) <= (inWhole.Count + 1) * distance;
        whole = string.Concat(Separated(whole.PadLeft(leastWhole, '0').Reverse(), repeats ? count => count % distance == 0 : inWhole.ToHashSet().Contains).Reverse());
        fraction = Separated(fraction.PadRight(leastFraction, '0'), inFraction.ToHashSet().Contains);
        return fraction.Length == 0 ? whole : $"{whole}.{fraction}";
    }

    /// <summary>The numbers of digits that the picture asks for, raised so that some digit is always written.</summary>
    private (int LeastWhole, int LeastFraction, int MostFraction) Sizes()
    {
        var (leastWhole, leastFraction, mostFraction) = (MandatoryIn(_whole), MandatoryIn(_fraction), PlacesIn(_fraction));
        if (leastWhole == 0 && mostFraction == 0)
            (leastWhole, leastFraction, mostFraction) = _exponentDigits > 0 ? (0, 1, 1) : (1, 0, 0);
        if (leastWhole == 0 && _exponentDigits > 0 && _whole.Contains('#'))
            leastWhole = 1;
        return (leastWhole, leastWhole == 0 ? Math.Max(leastFraction, 1) : leastFraction, mostFraction);
    }
}
