namespace ActorXml.Core.Query;

/// <summary>
/// An atomic type that a query can name. The types derived from xs:integer check their range, and their values are
/// plain integers afterwards. The abstract types xs:anyAtomicType and xs:numeric have no <see cref="Type"/>.
/// </summary>
internal sealed record AtomicType(string Local, ItemType Type, long Min = long.MinValue, long Max = long.MaxValue)
{
    public const string Namespace = "http://www.w3.org/2001/XMLSchema";

    private static readonly AtomicType[] All =
    [
        new("untypedAtomic", ItemType.Untyped), new("string", ItemType.String), new("anyURI", ItemType.AnyUri),
        new("boolean", ItemType.Boolean), new("integer", ItemType.Integer), new("decimal", ItemType.Decimal),
        new("float", ItemType.Float), new("double", ItemType.Double), new("QName", ItemType.QName),
        new("dateTime", ItemType.DateTime), new("date", ItemType.Date), new("time", ItemType.Time),
        new("duration", ItemType.Duration), new("yearMonthDuration", ItemType.YearMonthDuration), new("dayTimeDuration", ItemType.DayTimeDuration),
        new("long", ItemType.Integer), new("int", ItemType.Integer, int.MinValue, int.MaxValue),
        new("short", ItemType.Integer, short.MinValue, short.MaxValue), new("byte", ItemType.Integer, sbyte.MinValue, sbyte.MaxValue),
        new("unsignedLong", ItemType.Integer, 0), new("unsignedInt", ItemType.Integer, 0, uint.MaxValue),
        new("unsignedShort", ItemType.Integer, 0, ushort.MaxValue), new("unsignedByte", ItemType.Integer, 0, byte.MaxValue),
        new("nonNegativeInteger", ItemType.Integer, 0), new("positiveInteger", ItemType.Integer, 1),
        new("nonPositiveInteger", ItemType.Integer, Max: 0), new("negativeInteger", ItemType.Integer, Max: -1),
        new("anyAtomicType", ItemType.None), new("numeric", ItemType.None),
    ];

    public static AtomicType? Named(string local) => Array.Find(All, type => type.Local == local);

    public static string NameOf(ItemType type) => "xs:" + Array.Find(All, known => known.Type == type)!.Local;

    public bool IsNumeric => Local == "numeric";

    public bool Matches(Item item) => Type switch
    {
        ItemType.None => IsNumeric ? item.IsNumeric : !item.IsNode,
        ItemType.Integer => item.Type == Type && item.AsInteger >= Min && item.AsInteger <= Max,
        ItemType.Decimal => item.Type is ItemType.Decimal or ItemType.Integer,
        ItemType.Duration => item.IsDuration,
        _ => item.Type == Type,
    };
}
