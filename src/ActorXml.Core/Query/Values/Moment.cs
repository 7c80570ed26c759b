using System.Globalization;
using System.Text.RegularExpressions;

namespace ActorXml.Core.Query;

/// <summary>A date, a time or both, in the years 1 to 9999. A date is at midnight, and a time is on <see cref="DayOfTimes"/>.</summary>
internal sealed partial record Moment(DateTime Local, TimeSpan? Zone)
{
    public static readonly DateTime DayOfTimes = new(1972, 12, 31);

    /// <summary>For comparing. A value without a time zone is in UTC, so that no result depends on the machine.</summary>
    public long UtcTicks => Local.Ticks - (Zone?.Ticks ?? 0);

    public static Moment? Parse(string text, ItemType type)
    {
        var match = Pattern().Match(text);
        Group date = match.Groups["date"], time = match.Groups["time"], zone = match.Groups["zone"];
        if (!match.Success || date.Success == (type == ItemType.Time) || time.Success == (type == ItemType.Date) || match.Groups["t"].Success != (type == ItemType.DateTime))
            return null;

        var day = DayOfTimes;
        if (date.Success && !DateTime.TryParseExact(date.ValueSpan, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out day))
            return null;

        long ticks = 0;
        if (time.Success)
        {
            string fraction = time.Length > 8 ? time.Value[9..] : "";
            ticks = new TimeSpan(Number(time, 0), Number(time, 3), Number(time, 6)).Ticks + long.Parse(fraction.PadRight(7, '0').AsSpan(0, 7), CultureInfo.InvariantCulture);
        }

        TimeSpan? offset = !zone.Success ? null : zone.Length == 1 ? TimeSpan.Zero : new TimeSpan(Number(zone, 1), Number(zone, 4), 0) * (zone.ValueSpan[0] == '-' ? -1 : 1);
        return ticks > TimeSpan.TicksPerDay || day.Ticks + ticks > DateTime.MaxValue.Ticks ? null : new Moment(day.AddTicks(ticks), offset).As(type);

        static int Number(Group group, int at) => int.Parse(group.ValueSpan.Slice(at, 2), CultureInfo.InvariantCulture);
    }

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
            throw new QueryException("FODT0001", "The date is outside the years 1 to 9999.");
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

    [GeneratedRegex(@"^(?<date>[0-9]{4}-[0-9]{2}-[0-9]{2})?(?<t>T)?(?<time>[0-9]{2}:[0-5][0-9]:[0-5][0-9](\.[0-9]+)?)?(?<zone>Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))?\z")]
    private static partial Regex Pattern();
}
