namespace ActorXml.Core.Query;

internal static class DateFunctions
{
    private static readonly (string Name, ItemType Type) DateTime = ("dateTime", ItemType.DateTime), Date = ("date", ItemType.Date), Time = ("time", ItemType.Time);

    public static readonly Function[] All =
    [
        .. new[] { DateTime, Date, Time }.SelectMany(OfMoments),
        .. new[] { DateTime, Date }.SelectMany(kind => new[]
        {
            Part("year", kind, moment => Item.Of((long)moment.Local.Year)),
            Part("month", kind, moment => Item.Of((long)moment.Local.Month)),
            Part("day", kind, moment => Item.Of((long)moment.Local.Day)),
        }),
        .. new[] { DateTime, Time }.SelectMany(kind => new[]
        {
            Part("hours", kind, moment => Item.Of((long)moment.Local.Hour)),
            Part("minutes", kind, moment => Item.Of((long)moment.Local.Minute)),
            Part("seconds", kind, moment => Item.Of(new Duration(0, moment.Local.Ticks).Seconds)),
        }),
        Part("years", duration => Item.Of(duration.Months / 12L)),
        Part("months", duration => Item.Of(duration.Months % 12L)),
        Part("days", duration => Item.Of(duration.Ticks / TimeSpan.TicksPerDay)),
        Part("hours", duration => Item.Of(duration.Ticks / TimeSpan.TicksPerHour % 24)),
        Part("minutes", duration => Item.Of(duration.Ticks / TimeSpan.TicksPerMinute % 60)),
        Part("seconds", duration => Item.Of(duration.Seconds)),
        new("implicit-timezone", 0, 0, Yields.Text, (in _) => Zone(TimeSpan.Zero)),
        new("dateTime", 2, 2, Yields.Text, Combine),
    ];

    private static Function[] OfMoments((string Name, ItemType Type) kind) =>
    [
        new($"current-{kind.Name}", 0, 0, Yields.Text, (in a) => Item.Of(new Moment(a.Run.Context.Now.DateTime, a.Run.Context.Now.Offset).As(kind.Type), kind.Type)),
        new($"adjust-{kind.Name}-to-timezone", 1, 2, Yields.Text, (in a) => Adjust(a, kind.Type)),
        Part("timezone", kind, moment => moment.Zone is { } zone ? Zone(zone) : default),
    ];

    private static Function Part(string part, (string Name, ItemType Type) kind, Func<Moment, Item> read) =>
        new($"{part}-from-{kind.Name}", 1, 1, Yields.Number, (in a) => a.Typed(0, kind.Type) is { IsNone: false } item ? read(item.AsMoment) : Sequence.Empty);

    private static Function Part(string part, Func<Duration, Item> read) =>
        new($"{part}-from-duration", 1, 1, Yields.Number, (in a) => a.Typed(0, ItemType.Duration) is { IsNone: false } item ? read(item.AsDuration) : Sequence.Empty);

    private static Item Zone(TimeSpan offset) => Item.Of(new Duration(0, offset.Ticks), ItemType.DayTimeDuration);

    private static Sequence Adjust(in Arguments a, ItemType type)
    {
        if (a.Typed(0, type) is not { IsNone: false, AsMoment: var moment })
            return Sequence.Empty;
        if ((a.Count > 1 ? a.Typed(1, ItemType.DayTimeDuration) : Zone(TimeSpan.Zero)) is not { IsNone: false, AsDuration.Ticks: var ticks })
            return Item.Of(moment with { Zone = null }, type);
        if (Math.Abs(ticks) > 14 * TimeSpan.TicksPerHour || ticks % TimeSpan.TicksPerMinute != 0)
            throw a.Error("FODT0003", "A time zone is a whole number of minutes, at most 14 hours from UTC.");
        return Item.Of(moment.Add(new Duration(0, ticks - (moment.Zone?.Ticks ?? ticks)), type) with { Zone = new TimeSpan(ticks) }, type);
    }

    private static Sequence Combine(in Arguments a)
    {
        if (a.Typed(0, ItemType.Date) is not { IsNone: false, AsMoment: var date } || a.Typed(1, ItemType.Time) is not { IsNone: false, AsMoment: var time })
            return Sequence.Empty;
        return date.Zone is null || time.Zone is null || date.Zone == time.Zone
            ? Item.Of(new Moment(date.Local + time.Local.TimeOfDay, date.Zone ?? time.Zone), ItemType.DateTime)
            : throw a.Error("FORG0008", "The date and the time have different time zones.");
    }
}
