using System.Globalization;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>The numeric types are in the order of promotion.</summary>
internal enum ItemType : byte
{
    /// <summary>No item: the default value of <see cref="Item"/>.</summary>
    None,
    Node,
    Untyped,
    String,
    AnyUri,
    Boolean,
    Integer,
    Decimal,
    Float,
    Double,
    DateTime,
    Date,
    Time,
    Duration,
    YearMonthDuration,
    DayTimeDuration,
    QName,
}

/// <summary>A node or an atomic value.</summary>
internal readonly struct Item
{
    private readonly object? _reference;
    private readonly long _bits;

    private Item(ItemType type, object? reference, long bits = 0)
    {
        Type = type;
        _reference = reference;
        _bits = bits;
    }

    public ItemType Type { get; }

    public bool IsNone => Type == ItemType.None;

    public bool IsNode => Type == ItemType.Node;

    public bool IsText => Type is >= ItemType.Untyped and <= ItemType.AnyUri;

    public bool IsNumeric => Type is >= ItemType.Integer and <= ItemType.Double;

    public bool IsMoment => Type is >= ItemType.DateTime and <= ItemType.Time;

    public bool IsDuration => Type is >= ItemType.Duration and <= ItemType.DayTimeDuration;

    public bool IsNaN => Type is ItemType.Double or ItemType.Float && double.IsNaN(AsDouble);

    /// <summary>Null for an atomic value.</summary>
    public Node? AsNode => IsNode ? (Node)_reference! : null;

    public bool AsBoolean => _bits != 0;

    public long AsInteger => _bits;

    /// <summary>Of an integer or a decimal.</summary>
    public decimal AsDecimal => Type == ItemType.Integer ? _bits : (decimal)_reference!;

    /// <summary>Of any number.</summary>
    public double AsDouble => Type switch
    {
        ItemType.Integer => _bits,
        ItemType.Decimal => Numbers.ToDouble(AsDecimal),
        _ => BitConverter.Int64BitsToDouble(_bits),
    };

    public Moment AsMoment => (Moment)_reference!;

    public Duration AsDuration => (Duration)_reference!;

    public QName AsQName => (QName)_reference!;

    public string StringValue => Type switch
    {
        ItemType.Node => ((Node)_reference!).StringValue,
        ItemType.Untyped or ItemType.String or ItemType.AnyUri => (string)_reference!,
        ItemType.None => "",
        ItemType.Boolean => AsBoolean ? "true" : "false",
        ItemType.Integer => _bits.ToString(CultureInfo.InvariantCulture),
        ItemType.Decimal => Numbers.Format(AsDecimal),
        ItemType.Double when _reference is Language.XPath1 => Numbers.FormatXPath(AsDouble),
        ItemType.Float or ItemType.Double => Numbers.Format(AsDouble, Type == ItemType.Float),
        ItemType.QName => AsQName.ToString(),
        _ => IsMoment ? AsMoment.Format(Type) : AsDuration.Format(Type),
    };

    /// <summary>The type as a query would write it, for messages.</summary>
    public string TypeName => IsNone ? "an empty sequence" : IsNode ? "a node" : AtomicType.NameOf(Type);

    public static Item Of(Node node) => new(ItemType.Node, node);

    public static Item Of(string text, ItemType type = ItemType.String) => new(type, text);

    public static Item Of(bool value) => new(ItemType.Boolean, null, value ? 1 : 0);

    public static Item Of(long value) => new(ItemType.Integer, null, value);

    public static Item Of(decimal value) => new(ItemType.Decimal, value);

    public static Item Of(double value) => new(ItemType.Double, null, BitConverter.DoubleToInt64Bits(value));

    public static Item OfFloat(float value) => new(ItemType.Float, null, BitConverter.DoubleToInt64Bits(value));

    public static Item Of(Moment value, ItemType type) => new(type, value);

    public static Item Of(Duration value, ItemType type) => new(type, value);

    public static Item Of(QName name) => new(ItemType.QName, name);

    /// <summary>A double that prints as XPath 1.0 has it: with no exponent, and with infinity spelled out.</summary>
    public static Item OfXPathNumber(double value) => new(ItemType.Double, Language.XPath1, BitConverter.DoubleToInt64Bits(value));

    public Item Atomized()
    {
        if (AsNode is not { } node)
            return this;
        return Of(node.StringValue, node.Kind is NodeKind.Comment or NodeKind.ProcessingInstruction or NodeKind.Namespace ? ItemType.String : ItemType.Untyped);
    }

    /// <summary>
    /// A node, string, bool, long, decimal, float, double, DateOnly, TimeOnly, TimeSpan, DateTime (without a time zone) or
    /// DateTimeOffset. Names and durations with months have no such type and give their text.
    /// </summary>
    public object ToClrValue() => Type switch
    {
        ItemType.Node or ItemType.Decimal => _reference!,
        ItemType.Boolean => AsBoolean,
        ItemType.Integer => AsInteger,
        ItemType.Float => (float)AsDouble,
        ItemType.Double => AsDouble,
        ItemType.Date => DateOnly.FromDateTime(AsMoment.Local),
        ItemType.Time => TimeOnly.FromDateTime(AsMoment.Local),
        ItemType.DateTime => AsMoment.ToClrValue(),
        ItemType.DayTimeDuration => new TimeSpan(AsDuration.Ticks),
        _ => StringValue,
    };
}
