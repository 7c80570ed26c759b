namespace ActorXml.Core.Documents;

/// <summary>A date, a time or both, as read from the spellings of XML Schema. Queries and the value index must agree on them, so both use this.</summary>
/// <param name="Order">Which of the three it is.</param>
/// <param name="Local">A date is at midnight, and a time is on <see cref="DayOfTimes"/>.</param>
/// <param name="Zone">Null if none is written.</param>
internal readonly record struct MomentText(ValueOrder Order, DateTime Local, TimeSpan? Zone)
{
    public static readonly DateTime DayOfTimes = new(1972, 12, 31);

    private const string DateForm = "0000-00-00", TimeForm = "00:00:00", ZoneForm = "00:00";

    /// <summary>Takes text without white space around it.</summary>
    public static MomentText? Parse(ReadOnlySpan<char> text)
    {
        DateTime? date = null;
        if (StartsLike(text, DateForm))
        {
            date = ReadDate(ref text);
            if (date is null)
                return null;
            if (text is not ['T', ..])
                return WithZone(ValueOrder.Date, date.Value, text);
            text = text[1..];
        }

        if (ReadTime(ref text) is not { } ticks)
            return null;
        if (date is not { } day)
            return WithZone(ValueOrder.Time, DayOfTimes.AddTicks(ticks % TimeSpan.TicksPerDay), text);
        return day.Ticks + ticks > DateTime.MaxValue.Ticks ? null : WithZone(ValueOrder.DateTime, day.AddTicks(ticks), text);
    }

    /// <summary>For comparing. A value without a time zone is in UTC, so that no result depends on the machine.</summary>
    public static long UtcTicksOf(DateTime local, TimeSpan? zone) => local.Ticks - (zone?.Ticks ?? 0);

    private static DateTime? ReadDate(ref ReadOnlySpan<char> text)
    {
        var (year, month, day) = (Number(text[..4]), Number(text[5..7]), Number(text[8..10]));
        text = text[DateForm.Length..];
        return year >= 1 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month) ? new DateTime(year, month, day) : null;
    }

    /// <summary>Gives the ticks since midnight, up to and including 24:00:00. Digits below a tick are dropped.</summary>
    private static long? ReadTime(ref ReadOnlySpan<char> text)
    {
        if (!StartsLike(text, TimeForm) || text[3] > '5' || text[6] > '5')
            return null;

        long ticks = new TimeSpan(Number(text[..2]), Number(text[3..5]), Number(text[6..8])).Ticks;
        text = text[TimeForm.Length..];
        if (StartsLike(text, ".0"))
        {
            text = text[1..];
            for (long unit = TimeSpan.TicksPerSecond / 10; StartsLike(text, "0"); unit /= 10)
            {
                ticks += unit * (text[0] - '0');
                text = text[1..];
            }
        }

        return ticks <= TimeSpan.TicksPerDay ? ticks : null;
    }

    private static MomentText? WithZone(ValueOrder order, DateTime local, ReadOnlySpan<char> zone)
    {
        if (zone is "" or "Z")
            return new(order, local, zone.IsEmpty ? null : TimeSpan.Zero);
        if (zone is not ['+' or '-', .. var size] || size.Length != ZoneForm.Length || !StartsLike(size, ZoneForm) || size[3] > '5')
            return null;

        var offset = new TimeSpan(Number(size[..2]), Number(size[3..]), 0);
        return offset > TimeSpan.FromHours(14) ? null : new(order, local, zone[0] == '-' ? -offset : offset);
    }

    /// <summary>A 0 in the form stands for any digit.</summary>
    private static bool StartsLike(ReadOnlySpan<char> text, string form)
    {
        for (int i = 0; i < form.Length; i++)
        {
            if (i == text.Length || !(form[i] == '0' ? char.IsAsciiDigit(text[i]) : text[i] == form[i]))
                return false;
        }

        return true;
    }

    private static int Number(ReadOnlySpan<char> digits)
    {
        int value = 0;
        foreach (char digit in digits)
            value = (value * 10) + (digit - '0');
        return value;
    }
}
