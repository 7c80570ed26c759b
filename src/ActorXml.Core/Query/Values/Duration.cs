using System.Globalization;
using System.Text.RegularExpressions;

namespace ActorXml.Core.Query;

/// <summary>A length of time. Months have no fixed length, so they are kept apart. The two parts never differ in sign.</summary>
internal sealed partial record Duration(int Months, long Ticks)
{
    public static Duration? Parse(string text, ItemType type)
    {
        var match = Pattern().Match(text);
        bool hasMonths = match.Groups["y"].Success || match.Groups["mo"].Success, hasTicks = match.Groups["d"].Success || text.Contains('T');
        if (!match.Success || text[^1] is 'P' or 'T' || (type == ItemType.DayTimeDuration && hasMonths) || (type == ItemType.YearMonthDuration && hasTicks))
            return null;

        int sign = text[0] == '-' ? -1 : 1;
        decimal seconds = (((((Part("d") * 24) + Part("h")) * 60) + Part("mi")) * 60) + Part("s");
        return Of(sign * ((Part("y") * 12) + Part("mo")), sign * seconds * TimeSpan.TicksPerSecond);

        decimal Part(string name) =>
            match.Groups[name] is not { Success: true } part ? 0 : decimal.TryParse(part.ValueSpan, CultureInfo.InvariantCulture, out decimal value) && value < 1e15m ? value : throw TooLong();
    }

    public static Duration Of(decimal months, decimal ticks) =>
        Math.Abs(months) < int.MaxValue && Math.Abs(ticks) < long.MaxValue
            ? new Duration((int)Math.Floor(months + 0.5m), (long)Math.Round(ticks))
            : throw TooLong();

    public static QueryException TooLong() => new("FODT0002", "The duration is too long.");

    /// <summary>Drops the part that the type lacks.</summary>
    public Duration As(ItemType type) => new(type == ItemType.DayTimeDuration ? 0 : Months, type == ItemType.YearMonthDuration ? 0 : Ticks);

    public decimal Seconds => (decimal)(Ticks % TimeSpan.TicksPerMinute) / TimeSpan.TicksPerSecond;

    public string Format(ItemType type)
    {
        if (Months == 0 && Ticks == 0)
            return type == ItemType.YearMonthDuration ? "P0M" : "PT0S";
        var span = new TimeSpan(Ticks);
        string time = Part(span.Hours, 'H') + Part(span.Minutes, 'M') + Part(Seconds, 'S');
        return (Months < 0 || Ticks < 0 ? "-P" : "P") + Part(Months / 12, 'Y') + Part(Months % 12, 'M') + Part(span.Days, 'D') + (time.Length > 0 ? "T" : "") + time;

        static string Part(decimal value, char unit) => value == 0 ? "" : Numbers.Format(Math.Abs(value)) + unit;
    }

    [GeneratedRegex(@"^-?P((?<y>[0-9]+)Y)?((?<mo>[0-9]+)M)?((?<d>[0-9]+)D)?(T((?<h>[0-9]+)H)?((?<mi>[0-9]+)M)?((?<s>[0-9]+(\.[0-9]+)?)S)?)?\z")]
    private static partial Regex Pattern();
}
