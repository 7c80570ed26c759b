using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>A test whose probe has been evaluated: the ranges in one of which a key must lie.</summary>
/// <param name="Test">The test.</param>
/// <param name="Ranges">The ranges.</param>
/// <param name="IsExact">Whether every subject with a key in them passes the condition.</param>
internal sealed record ProbedTest(KeyTest Test, ValueRange[] Ranges, bool IsExact) : Probed(Test);

/// <summary>A criterion with the values that its probes have now.</summary>
internal abstract record Probed(Criterion Criterion);

internal sealed record ProbedAlternatives(AnyOf Any, Probed[][] Alternatives) : Probed(Any);

/// <summary>Turns a probe's values into ranges of the value index, by the rules under which the running language compares.</summary>
internal struct ProbeRanges(KeyTest test, bool isXPath1)
{
    private const double NearZero = 1e-10, DecimalStep = 2e-28;

    private bool _isExact = test.IsWhole && test.Key.Type is not (KeyType.Integer or KeyType.Float)
        && (test.Pattern.HasOneKey || (test.Key.Type == KeyType.Untyped && !test.TakesSingles));

    /// <summary>Why the last values were of no use.</summary>
    public string? WhyNot { get; private set; }

    private readonly KeyType Type => test.Key.Type;

    /// <summary>Null if the comparison itself must decide, which may be to raise an error.</summary>
    public ProbedTest? Of(in Sequence values)
    {
        if (test.Relation == KeyRelation.Exists)
            return new(test, [ValueRange.Presence], test.IsWhole);
        if (values.Count > 1 && (test.TakesSingles || test.Relation != KeyRelation.Equal))
            return Refuse("it is compared with several values");
        if (values.IsEmpty && test.Relation == KeyRelation.StartsWith)
            return Refuse("every text starts with the empty string");

        var ranges = new List<ValueRange>(values.Count);
        foreach (var value in values)
        {
            if (!TryAdd(value.Atomized(), ranges))
                return Refuse(WhyNot ?? $"the index has no order in which to compare it with {value.Atomized().TypeName}");
        }

        // A string is empty also where there is no key, and no index has what is not there.
        bool isString = Type is KeyType.String or KeyType.Collapsed || test.Relation == KeyRelation.StartsWith;
        if (isString && test.Key is not { Steps: [], IsText: false, IsFiltered: false } && ranges.Exists(range => range.OrderOfHit([]) is not null))
            return Refuse("it holds also for a node without the key");
        return new(test, [.. ranges], _isExact);
    }

    private ProbedTest? Refuse(string why)
    {
        WhyNot = why;
        return null;
    }

    private bool TryAdd(Item value, List<ValueRange> ranges)
    {
        if (test.Relation == KeyRelation.StartsWith)
            return Type <= KeyType.Collapsed && (isXPath1 || value.IsText) && TryAddText(XPathValues.ToText(value), ranges);
        return isXPath1 ? TryAddAsXPath(value, ranges) : TryAddAsXQuery(value, ranges);
    }

    private bool TryAddAsXPath(Item value, List<ValueRange> ranges)
    {
        if (value.Type == ItemType.Boolean)
            return false;
        if (test.Relation == KeyRelation.Equal && !value.IsNumeric && Type != KeyType.Number)
            return TryAddText(value.StringValue, ranges);
        AddNumber(XPathValues.ToNumber(value), includesBound: false, ranges);
        return true;
    }

    private bool TryAddAsXQuery(Item value, List<ValueRange> ranges)
    {
        bool takesAnyType = Type == KeyType.Untyped && !test.TakesSingles;
        if (Type <= KeyType.Collapsed && value.IsText)
            return TryAddText(value.StringValue, ranges);
        if ((takesAnyType || Type == KeyType.Boolean) && value.Type == ItemType.Boolean && test.Relation == KeyRelation.Equal)
        {
            ranges.Add(new CollapsedText(value.AsBoolean ? [.. "true"u8] : [.. "false"u8]));
            ranges.Add(new CollapsedText(value.AsBoolean ? [.. "1"u8] : [.. "0"u8]));
            return true;
        }

        if (Type == KeyType.Boolean)
            return false;

        var order = test.Key.Order;
        if (value.Type == ItemType.Untyped && !test.TakesSingles)
            value = Typed(value.StringValue, order);
        if (value.IsMoment && (takesAnyType || order == Moment.OrderOf(value.Type)))
        {
            ranges.Add(Range(Moment.OrderOf(value.Type), Ordinal.OfTicks(value.AsMoment.UtcTicks), includesBound: false));
            return true;
        }

        bool isExactType = Type is KeyType.Decimal or KeyType.Integer;
        if (!value.IsNumeric || !(takesAnyType || order == ValueOrder.Number) || (isExactType && value.Type == ItemType.Float))
            return false;

        if (Type == KeyType.Float)
        {
            // Many doubles round to one float, so the range reaches to the floats beside it.
            AddAround(MathF.BitDecrement((float)value.AsDouble), MathF.BitIncrement((float)value.AsDouble), ranges);
            return true;
        }

        // A decimal keeps 28 places, so near zero many doubles are one decimal.
        if (Type == KeyType.Decimal && Math.Abs(value.AsDouble) < NearZero)
        {
            _isExact = false;
            AddAround(value.AsDouble - DecimalStep, value.AsDouble + DecimalStep, ranges);
            return true;
        }

        // Decimals compare exactly, so a long one may differ from a key that is the same double.
        bool isLong = isExactType && value.Type <= ItemType.Decimal && value.StringValue.Count(char.IsAsciiDigit) > NumberText.MaxShortDigits;
        _isExact &= !isLong;
        AddNumber(value.AsDouble, includesBound: isLong, ranges);
        return true;
    }

    /// <summary>Untyped text as the key's type, or no item if it is not of that type.</summary>
    private static Item Typed(string text, ValueOrder order)
    {
        if (order == ValueOrder.Number)
            return Numbers.TryParseDouble(text, out double number) ? Item.Of(number) : default;
        var type = order switch { ValueOrder.Date => ItemType.Date, ValueOrder.Time => ItemType.Time, _ => ItemType.DateTime };
        return Moment.Parse(text.Trim(Lexical.Spaces), type) is { } moment ? Item.Of(moment, type) : default;
    }

    private bool TryAddText(string text, List<ValueRange> ranges)
    {
        if (Type == KeyType.Collapsed && test.Relation != KeyRelation.Equal)
            WhyNot = "the index answers only = for normalize-space()";
        if (WhyNot is not null || TextRange.BoundOf(text) is not { } bound)
            return false;

        ranges.Add(test.Relation switch
        {
            KeyRelation.Equal => Type == KeyType.Collapsed ? new CollapsedText(bound) : TextRange.EqualTo(bound),
            KeyRelation.StartsWith => TextRange.StartingWith(bound),
            KeyRelation.Less or KeyRelation.LessOrEqual => TextRange.Below(bound, orEqual: test.Relation == KeyRelation.LessOrEqual),
            _ => TextRange.Above(bound, orEqual: test.Relation == KeyRelation.GreaterOrEqual),
        });
        return true;
    }

    /// <summary>Nothing compares true with NaN.</summary>
    private readonly void AddNumber(double number, bool includesBound, List<ValueRange> ranges)
    {
        if (!double.IsNaN(number))
            ranges.Add(Range(ValueOrder.Number, Ordinal.OfNumber(number), includesBound));
    }

    /// <summary>For a value that stands for all the keys between two numbers.</summary>
    private readonly void AddAround(double from, double to, List<ValueRange> ranges)
    {
        Bound low = new(Ordinal.OfNumber(from)), high = new(Ordinal.OfNumber(to));
        if (!double.IsNaN(from))
        {
            ranges.Add(new OrdinalRange(
                ValueOrder.Number,
                test.Relation is KeyRelation.Less or KeyRelation.LessOrEqual ? Bound.Lowest : low,
                test.Relation is KeyRelation.Greater or KeyRelation.GreaterOrEqual ? Bound.Highest : high));
        }
    }

    private readonly OrdinalRange Range(ValueOrder order, ulong value, bool includesBound)
    {
        var bound = new Bound(value, includesBound || test.Relation is not (KeyRelation.Less or KeyRelation.Greater));
        return test.Relation switch
        {
            KeyRelation.Equal => new(order, bound, bound),
            KeyRelation.Less or KeyRelation.LessOrEqual => new(order, Bound.Lowest, bound),
            _ => new(order, bound, Bound.Highest),
        };
    }
}
