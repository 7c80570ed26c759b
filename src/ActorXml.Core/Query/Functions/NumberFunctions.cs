using System.Globalization;

namespace ActorXml.Core.Query;

/// <summary>Rounding, aggregates and mathematics.</summary>
internal static class NumberFunctions
{
    private const int MaxScale = 28;

    public static readonly Function[] All =
    [
        CoreFunctions.Rounding("abs", Math.Abs, Math.Abs) with { InXPath1 = null },
        new("round-half-to-even", 1, 2, Yields.Number, (in a) => Round(a, halfToEven: true)),
        new("format-number", 2, 2, Yields.Text, (in a) => Item.Of(NumberPicture.Format(a.Number(0), a.RequiredText(1)))),
        new("avg", 1, 1, Yields.Number, Average),
        new("min", 1, 2, Yields.Anything, (in a) => Extreme(a, -1)),
        new("max", 1, 2, Yields.Anything, (in a) => Extreme(a, 1)),
        new("math:pi", 0, 0, Yields.Number, (in _) => Item.Of(Math.PI)),
        new("math:pow", 2, 2, Yields.Number, (in a) => a.Number(0) is { IsNone: false } x ? Item.Of(Math.Pow(x.AsDouble, a.Double(1))) : Sequence.Empty),
        OfDouble("sqrt", Math.Sqrt), OfDouble("exp", Math.Exp), OfDouble("log", Math.Log), OfDouble("log10", Math.Log10),
        OfDouble("sin", Math.Sin), OfDouble("cos", Math.Cos), OfDouble("tan", Math.Tan),
        OfDouble("asin", Math.Asin), OfDouble("acos", Math.Acos), OfDouble("atan", Math.Atan),
    ];

    public static Sequence Round(in Arguments a, bool halfToEven)
    {
        var number = a.Number(0);
        int places = a.Count > 1 ? (int)Math.Clamp(a.Required(1, ItemType.Integer).AsInteger, -MaxScale, MaxScale) : 0;
        try
        {
            return CoreFunctions.Map(a, number, Inexact, Exact);
        }
        catch (OverflowException)
        {
            throw a.Error("FOAR0002", "The rounded number has more than 28 digits.");
        }

        double Inexact(double value) =>
            places == 0 ? (halfToEven ? Math.Round(value) : Numbers.Round(value))
            : Math.Abs(value) < 1e28 ? Math.CopySign(Numbers.ToDouble(Exact(AllDigitsOf(value))), value)
            : value;

        decimal Exact(decimal value)
        {
            decimal unit = places < 0 ? (decimal)Math.Pow(10, -places) : 1;
            var midpoint = halfToEven ? MidpointRounding.ToEven : MidpointRounding.AwayFromZero;
            decimal scaled = value / unit, rounded = Math.Round(scaled, Math.Max(places, 0), midpoint);
            decimal upwards = Math.Round(scaled, Math.Max(places, 0), MidpointRounding.ToPositiveInfinity);
            return (!halfToEven && upwards - scaled == scaled - rounded ? upwards : rounded) * unit;
        }
    }

    /// <summary>Of the first argument. The sum is none for the empty sequence.</summary>
    public static (Item Sum, long Count) Total(Arguments a)
    {
        Item total = default;
        long count = a.ForEach(0, item =>
        {
            var next = Arithmetic.Operand(item.Atomized());
            if (!(next.IsNumeric || next.Type is ItemType.DayTimeDuration or ItemType.YearMonthDuration) || !(total.IsNone || total.Type == next.Type || (total.IsNumeric && next.IsNumeric)))
                throw a.Error("FORG0006", $"Only numbers, or durations of one type, can be added up, but this is {next.TypeName}.");
            total = total.IsNone ? next : Arithmetic.Apply(total, Operator.Add, next);
        });
        return (total, count);
    }

    /// <summary>A double is rounded by its binary value, and not by how it prints: 35.425e0 is a little less than that.</summary>
    private static decimal AllDigitsOf(double value) => decimal.Parse(value.ToString("E27", CultureInfo.InvariantCulture), NumberStyles.Float, CultureInfo.InvariantCulture);

    private static Function OfDouble(string name, Func<double, double> function) =>
        new($"math:{name}", 1, 1, Yields.Number, (in a) => a.Number(0) is { IsNone: false } x ? Item.Of(function(x.AsDouble)) : Sequence.Empty);

    private static Sequence Average(in Arguments a) =>
        Total(a) is (var sum, > 0 and var count) ? Arithmetic.Apply(sum, Operator.Divide, Item.Of(count)) : Sequence.Empty;

    private static Sequence Extreme(Arguments a, int direction)
    {
        a.Collation(1);
        Item best = default;
        var widest = ItemType.Decimal;
        bool hasString = false;
        a.ForEach(0, item =>
        {
            var next = Arithmetic.Operand(item.Atomized());
            if (next.Type is ItemType.QName or ItemType.Duration)
                throw a.Error("FORG0006", $"Values of {next.TypeName} have no order.");
            if (!best.IsNone && AtomicOrder.AreEqual(best, next) is null)
                throw a.Error("FORG0006", $"A value of {best.TypeName} cannot be compared with one of {next.TypeName}.");
            if (best.IsNone || next.IsNaN || (!best.IsNaN && AtomicOrder.Compare(next, best) * direction > 0))
                best = next;
            hasString |= next.Type == ItemType.String;
            widest = next.Type > widest ? next.Type : widest;
        });
        return best.IsNumeric && widest > ItemType.Decimal ? Casts.To(widest, best) : hasString ? Casts.To(ItemType.String, best) : best;
    }
}
