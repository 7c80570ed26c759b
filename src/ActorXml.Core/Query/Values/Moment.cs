using System.Globalization;
using System.Text.RegularExpressions;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>A date, a time or both, in the years 1 to 9999. A date is at midnight, and a time is on <see cref="DayOfTimes"/>.</summary>
internal sealed partial record Moment(DateTime Local, TimeSpan? Zone)
{
    public static DateTime DayOfTimes => MomentText.DayOfTimes;

    public long UtcTicks => MomentText.UtcTicksOf(Local, Zone);

    public static Moment? Parse(string text, ItemType type) => MomentText.Parse(text) is var (order, local, zone) && order == OrderOf(type) ? new(local, zone) : null;

    /// <summary>Whether a text that cannot be parsed could be, if it had another year.</summary>
    public static bool HasFarYear(string text, ItemType type) => FarYear().Match(text) is { Success: true } year && Parse("2000" + text[year.Length..], type) is not null;

    public static QueryException OutOfRange() => new("FODT0001", "The date is outside the years 1 to 9999.");

    /// <summary>Where the value index files the values of a type.</summary>
    public static ValueOrder OrderOf(ItemType type) => type switch { ItemType.Date => ValueOrder.Date, ItemType.Time => ValueOrder.Time, _ => ValueOrder.DateTime };

    /// <summary>Drops the part that the type lacks.</summary>
    public Moment As(ItemType type) => type switch
    {
        ItemType.Date => this with { Local = Local.Date },
        ItemType.Time => this with { Local = DayOfTimes + Local.TimeOfDay },
        _ => this,
    };

    public Moment Add(Duration duration, ItemType type)
    {
        try
        {
            long ticks = type == ItemType.Time ? duration.Ticks % TimeSpan.TicksPerDay : duration.Ticks;
            return new Moment(Local.AddMonths(duration.Months).AddTicks(ticks), Zone).As(type);
        }
        catch (ArgumentOutOfRangeException)
        {
            throw OutOfRange();
        }
    }

    public object ToClrValue() =>
        Zone is { } zone && UtcTicks >= 0 && UtcTicks <= DateTime.MaxValue.Ticks ? (object)new DateTimeOffset(Local.Ticks, zone) : Local;

    public string Format(ItemType type)
    {
        string format = type switch { ItemType.Date => "yyyy-MM-dd", ItemType.Time => "HH:mm:ss.FFFFFFF", _ => "yyyy-MM-ddTHH:mm:ss.FFFFFFF" };
        return Local.ToString(format, CultureInfo.InvariantCulture) + Zone switch
        {
            null => "",
            { Ticks: 0 } => "Z",
            { } zone => (zone.Ticks < 0 ? "-" : "+") + zone.ToString(@"hh\:mm", CultureInfo.InvariantCulture),
        };
    }

    [GeneratedRegex("^(-?[1-9][0-9]{4,}|-[0-9]{4})(?=-)")]
    private static partial Regex FarYear();
}
