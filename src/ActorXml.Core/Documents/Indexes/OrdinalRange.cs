using System.Globalization;

namespace ActorXml.Core.Documents;

/// <summary>One end of an <see cref="OrdinalRange"/>.</summary>
internal readonly record struct Bound(ulong Value, bool IsIncluded = true)
{
    public static Bound Lowest => new(ulong.MinValue);

    public static Bound Highest => new(ulong.MaxValue);
}

/// <summary>
/// The numbers, dates or times between two bounds. A long number may differ from a bound that is the same double, so for
/// <see cref="ValueOrder.OtherNumber"/> the bounds are always included.
/// </summary>
internal sealed class OrdinalRange(ValueOrder order, Bound low, Bound high) : ValueRange
{
    public ValueOrder Order => order;

    public Bound Low => low;

    public Bound High => high;

    /// <summary>Whether its reader also relies on there being no value that has no place in this order.</summary>
    public bool GuardsUnordered { get; init; }

    public bool IsSingle => low == high && low.IsIncluded && !GuardsUnordered;

    public override ValueOrder? OrderOfHit(ReadOnlySpan<byte> utf8) => Ordinal.Of(utf8) is { } ordinal && Contains(ordinal) ? ordinal.Order : null;

    public override void AddRuns(ref KeyRuns runs)
    {
        runs.AddOrdinals(order, low.IsIncluded ? low.Value : low.Value + 1, high.IsIncluded ? high.Value : high.Value - 1);
        if (order == ValueOrder.Number)
            runs.AddOrdinals(ValueOrder.OtherNumber, low.Value, high.Value);
    }

    public override bool IsChangedBy(WrittenValue written) => written.Ordinal is { } ordinal && IsOrdered(ordinal) ? Contains(ordinal) : GuardsUnordered;

    public override bool MayOverlap(ValueRange other) => Intersect(other) is not OrdinalRange both || both.Low.Value <= both.High.Value;

    public override ValueRange? Intersect(ValueRange other)
    {
        if (other is not OrdinalRange range || range.Order != order)
            return null;
        var higherLow = range.Low.Value > low.Value || (range.Low.Value == low.Value && low.IsIncluded) ? range.Low : low;
        var lowerHigh = range.High.Value < high.Value || (range.High.Value == high.Value && high.IsIncluded) ? range.High : high;
        return new OrdinalRange(order, higherLow, lowerHigh) { GuardsUnordered = GuardsUnordered || range.GuardsUnordered };
    }

    public override bool Equals(object? obj) => obj is OrdinalRange other && (order, low, high, GuardsUnordered) == (other.Order, other.Low, other.High, other.GuardsUnordered);

    public override int GetHashCode() => HashCode.Combine(order, low, high);

    public override string ToString()
    {
        string kind = order switch { ValueOrder.Number => "number", ValueOrder.Date => "date", ValueOrder.Time => "time", _ => "date and time" };
        string? from = low == Bound.Lowest ? null : $"{(low.IsIncluded ? "at least" : "above")} {Show(low)}";
        string? to = high == Bound.Highest ? null : $"{(high.IsIncluded ? "at most" : "below")} {Show(high)}";
        string bounds = low == high && low.IsIncluded ? $"equal to the {kind} {Show(low)}"
            : from is not null && to is not null ? $"{from} and {to}"
            : from ?? to ?? $"with any {kind}";
        return GuardsUnordered ? $"{bounds}, or with no {kind}" : bounds;
    }

    private bool IsOrdered(Ordinal value) => value.Order == order || (value.Order == ValueOrder.OtherNumber && order == ValueOrder.Number);

    private bool Contains(Ordinal value)
    {
        bool takesBounds = value.Order == ValueOrder.OtherNumber;
        return IsOrdered(value)
            && (value.Value > low.Value || (value.Value == low.Value && (low.IsIncluded || takesBounds)))
            && (value.Value < high.Value || (value.Value == high.Value && (high.IsIncluded || takesBounds)));
    }

    private string Show(Bound bound)
    {
        if (order == ValueOrder.Number)
            return Ordinal.ToNumber(bound.Value).ToString(CultureInfo.InvariantCulture);

        var utc = new DateTime(Math.Clamp(Ordinal.ToTicks(bound.Value), 0, DateTime.MaxValue.Ticks));
        string format = order == ValueOrder.Time ? "HH:mm:ss.FFFFFFF" : order == ValueOrder.Date && utc == utc.Date ? "yyyy-MM-dd" : "yyyy-MM-ddTHH:mm:ss.FFFFFFF";
        return utc.ToString(format, CultureInfo.InvariantCulture);
    }
}
