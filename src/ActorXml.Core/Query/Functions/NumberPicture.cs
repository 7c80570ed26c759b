using System.Globalization;
using System.Text.RegularExpressions;

namespace ActorXml.Core.Query;

/// <summary><c>format-number()</c> with the default decimal format, for pictures such as <c>$#,##0.00;($#,##0.00)</c> and <c>0.0%</c>.</summary>
internal static partial class NumberPicture
{
    public static string Format(Item number, string picture)
    {
        var pictures = Array.ConvertAll(picture.Split(';'), part => Picture().Match(part));
        if (pictures.Length > 2 || !Array.TrueForAll(pictures, part => part.Success && part.Groups["whole"].Length + part.Groups["fraction"].Length > 0))
            throw new QueryException("FODF1310", $"The picture '{picture}' is not valid or not supported.");
        if (number.IsNone || number.IsNaN)
            return "NaN";

        bool isNegative = double.IsNegative(number.AsDouble);
        var chosen = pictures[isNegative ? ^1 : 0];
        string before = (isNegative && pictures.Length == 1 ? "-" : "") + chosen.Groups["before"].Value, after = chosen.Groups["after"].Value;
        if (double.IsInfinity(number.AsDouble))
            return before + "Infinity" + after;

        var factor = Item.Of(chosen.Value.Contains('%') ? 100L : chosen.Value.Contains('‰') ? 1000L : 1L);
        decimal value = Math.Abs(Arithmetic.Apply(Item.Of(Casts.ToDecimal(number)), Operator.Multiply, factor).AsDecimal);
        return before + Digits(value, chosen.Groups["whole"].Value, chosen.Groups["fraction"].Value) + after;
    }

    private static string Digits(decimal value, string wholePicture, string fractionPicture)
    {
        string[] parts = Math.Round(value, Math.Min(fractionPicture.Length, 28), MidpointRounding.ToEven).ToString(CultureInfo.InvariantCulture).Split('.');
        int leastDecimals = Math.Max(fractionPicture.Count('0'), fractionPicture.Length > 0 && !wholePicture.Contains('0') ? 1 : 0);
        string fraction = (parts.Length > 1 ? parts[1].TrimEnd('0') : "").PadRight(leastDecimals, '0');
        string whole = parts[0].TrimStart('0').PadLeft(Math.Max(wholePicture.Count('0'), fraction.Length == 0 ? 1 : 0), '0');

        // Separators at even distances repeat; others stand only where the picture has them.
        int[] groups = [.. wholePicture.Split(',').Skip(1).Reverse().Select(group => group.Length)];
        bool repeats = groups.Distinct().Count() == 1;
        for (int i = 0, at = whole.Length; (repeats || i < groups.Length) && (at -= groups[repeats ? 0 : i]) > 0; i++)
            whole = whole.Insert(at, ",");
        return fraction.Length == 0 ? whole : $"{whole}.{fraction}";
    }

    [GeneratedRegex(@"^(?<before>[^#0-9,.]*)(?<whole>(#+(,#+)*(,(?=0))?)?(0+(,0+)*)?)(\.(?<fraction>0*#*))?(?<after>[^#0-9,.]*)\z")]
    private static partial Regex Picture();
}
