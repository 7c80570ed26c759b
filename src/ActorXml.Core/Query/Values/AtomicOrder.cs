namespace ActorXml.Core.Query;

/// <summary>XQuery's comparisons of atomic values. As an equality comparer it has the rules of <c>distinct-values()</c>.</summary>
internal sealed class AtomicOrder : IEqualityComparer<Item>
{
    public static readonly AtomicOrder Equality = new();

    /// <summary>A general comparison, in which untyped text takes the type of the other side.</summary>
    public static bool CompareGeneral(Item left, Operator comparison, Item right)
    {
        if (left.Type == ItemType.Untyped && !right.IsText)
            left = Casts.To(right.IsNumeric ? ItemType.Double : right.Type, left);
        else if (right.Type == ItemType.Untyped && !left.IsText)
            right = Casts.To(left.IsNumeric ? ItemType.Double : left.Type, right);
        return Compare(left, comparison, right);
    }

    /// <summary>A value comparison, in which untyped text is a string.</summary>
    public static bool Compare(Item left, Operator comparison, Item right)
    {
        if (comparison is Operator.Equal or Operator.NotEqual)
            return (AreEqual(left, right) ?? throw Incomparable(left, right)) == (comparison == Operator.Equal);
        int order = Compare(left, right);
        return !left.IsNaN && !right.IsNaN && XPathValues.Compare(order, comparison, 0);
    }

    /// <summary>NaN comes before every other number.</summary>
    public static int Compare(Item left, Item right) =>
        left.IsNumeric && right.IsNumeric ? CompareNumbers(left, right)
        : left.IsText && right.IsText ? CodePoints.Compare(left.StringValue, right.StringValue)
        : left.Type != right.Type ? throw Incomparable(left, right)
        : left.Type switch
        {
            ItemType.Boolean => left.AsBoolean.CompareTo(right.AsBoolean),
            ItemType.YearMonthDuration => left.AsDuration.Months.CompareTo(right.AsDuration.Months),
            ItemType.DayTimeDuration => left.AsDuration.Ticks.CompareTo(right.AsDuration.Ticks),
            _ => left.IsMoment ? left.AsMoment.UtcTicks.CompareTo(right.AsMoment.UtcTicks) : throw new QueryException(ErrorCodes.Type, $"Values of {left.TypeName} have no order."),
        };

    /// <summary>Raises the error that sorting the values would. An absent value fits any type.</summary>
    public static void CheckComparable(IEnumerable<Item> values)
    {
        Item first = default;
        foreach (var value in values.Where(value => !value.IsNone))
            Compare(first = first.IsNone ? value : first, value);
    }

    /// <summary>Null if the types cannot be compared.</summary>
    public static bool? AreEqual(Item left, Item right) =>
        left.IsText && right.IsText ? left.StringValue == right.StringValue
        : left.IsNumeric && right.IsNumeric ? !left.IsNaN && CompareNumbers(left, right) == 0
        : left.IsDuration && right.IsDuration ? left.AsDuration == right.AsDuration
        : left.Type != right.Type ? null
        : left.Type == ItemType.QName ? left.AsQName.Matches(right.AsQName)
        : left.IsNone || Compare(left, right) == 0;

    public bool Equals(Item x, Item y) => AreEqual(x, y) == true || (x.IsNaN && y.IsNaN);

    public int GetHashCode(Item obj) =>
        obj.IsText ? obj.StringValue.GetHashCode(StringComparison.Ordinal)
        : obj.IsNumeric ? HashOf(obj.AsDouble)
        : obj.IsMoment ? obj.AsMoment.UtcTicks.GetHashCode()
        : obj.IsDuration ? obj.AsDuration.GetHashCode()
        : obj.Type == ItemType.QName ? obj.AsQName.Local.GetHashCode(StringComparison.Ordinal)
        : (int)obj.AsInteger;

    // A decimal equals the float nearest to it, so small numbers hash as floats. Large ones would then collide in
    // their thousands, and hash as doubles.
    private static int HashOf(double number) => Math.Abs((float)number) < 1 << 24 ? ((float)number).GetHashCode() : number.GetHashCode();

    private static int CompareNumbers(Item left, Item right) => (left.Type > right.Type ? left.Type : right.Type) switch
    {
        ItemType.Integer => left.AsInteger.CompareTo(right.AsInteger),
        ItemType.Decimal => left.AsDecimal.CompareTo(right.AsDecimal),
        ItemType.Float => ((float)left.AsDouble).CompareTo((float)right.AsDouble),
        _ => left.AsDouble.CompareTo(right.AsDouble),
    };

    private static QueryException Incomparable(Item left, Item right) => new(ErrorCodes.Type, $"A value of {left.TypeName} cannot be compared with one of {right.TypeName}.");
}
