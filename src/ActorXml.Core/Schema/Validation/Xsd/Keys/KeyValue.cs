using System.Globalization;
using System.Xml;
using System.Xml.Schema;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Values of different kinds are never equal.</summary>
internal enum KeyKind
{
    Text,
    Decimal,
    Double,
    Date,
    DateTime,
    Boolean,

    /// <summary>A type whose equal values the index does not bring together, such as a list or a qualified name.</summary>
    Other,
}

/// <summary>The value of one field. It equals another if the schema takes them for the same, as it does the integers 1 and 01.</summary>
/// <param name="Kind">Its kind.</param>
/// <param name="Typed">What its type makes of the text.</param>
internal readonly record struct KeyValue(KeyKind Kind, object Typed)
{
    public static KeyKind KindOf(XmlSchemaType? type) => type?.Datatype switch
    {
        null or { Variety: not XmlSchemaDatatypeVariety.Atomic } => KeyKind.Other,
        { TypeCode: XmlTypeCode.Double } => KeyKind.Double,
        { TypeCode: XmlTypeCode.Date } => KeyKind.Date,
        { TypeCode: XmlTypeCode.DateTime } => KeyKind.DateTime,
        { TypeCode: XmlTypeCode.Boolean } => KeyKind.Boolean,
        { TypeCode: XmlTypeCode.Decimal or (>= XmlTypeCode.Integer and <= XmlTypeCode.PositiveInteger) } => KeyKind.Decimal,
        { TypeCode: XmlTypeCode.String or XmlTypeCode.AnyAtomicType or (>= XmlTypeCode.NormalizedString and <= XmlTypeCode.Entity) } => KeyKind.Text,
        _ => KeyKind.Other,
    };

    /// <summary>Null if the type is of no kind that can be compared here, or does not allow the text.</summary>
    public static KeyValue? Parse(XmlSchemaType? type, string text)
    {
        var kind = KindOf(type);
        try
        {
            object? typed = kind == KeyKind.Other ? null : type!.Datatype!.ParseValue(text, new NameTable(), null);
            return typed is null ? null : new(kind, kind == KeyKind.Decimal ? Convert.ToDecimal(typed, CultureInfo.InvariantCulture) : typed);
        }
        catch (XmlSchemaException)
        {
            return null;
        }
    }

    /// <summary>Ranges that hold every spelling of the value that a text has as one kind. None if it has no such value, and null if no ranges do.</summary>
    public static ValueRange[]? SpellingsOf(KeyKind kind, byte[] utf8)
    {
        byte[] collapsed = Spaces.Collapsed(utf8) ?? utf8;
        return (kind, Ordinal.Of(utf8)) switch
        {
            (KeyKind.Text, _) => [new CollapsedText(collapsed)],
            (KeyKind.Boolean, _) when collapsed is [(byte)'1' or (byte)'t', ..] => [new CollapsedText([.. "true"u8]), new CollapsedText([.. "1"u8])],
            (KeyKind.Boolean, _) => [new CollapsedText([.. "false"u8]), new CollapsedText([.. "0"u8])],
            (KeyKind.Decimal or KeyKind.Double, { Order: ValueOrder.Number or ValueOrder.OtherNumber } number) => [Point(ValueOrder.Number, number)],
            (KeyKind.Date, { Order: ValueOrder.Date } date) => [Point(ValueOrder.Date, date)],
            (KeyKind.DateTime, { Order: ValueOrder.DateTime } moment) => [Point(ValueOrder.DateTime, moment)],
            (KeyKind.Double, _) when collapsed.AsSpan().SequenceEqual("NaN"u8) => [new CollapsedText(collapsed)],
            (KeyKind.Other, _) => null,
            _ => [],
        };
    }

    private static OrdinalRange Point(ValueOrder order, Ordinal value) => new(order, new(value.Value), new(value.Value));
}
