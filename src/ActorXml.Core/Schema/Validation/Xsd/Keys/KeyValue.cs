using System.Globalization;
using System.Text;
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

    /// <summary>
    /// Ranges that hold the spellings of the value that a text has as one kind. Null if there is no telling, as for a text that the
    /// index reads otherwise: .NET's validator also takes "Infinity" for a number, and "z" for a time zone.
    /// </summary>
    public static ValueRange[]? SpellingsOf(KeyKind kind, byte[] utf8)
    {
        byte[] collapsed = Spaces.Collapsed(utf8) ?? utf8;
        return (kind, Ordinal.Of(utf8)) switch
        {
            (KeyKind.Text, _) => [new CollapsedText(collapsed)],
            (KeyKind.Boolean, _) when collapsed is [(byte)'1' or (byte)'t', ..] => [new CollapsedText([.. "true"u8]), new CollapsedText([.. "1"u8])],
            (KeyKind.Boolean, _) => [new CollapsedText([.. "false"u8]), new CollapsedText([.. "0"u8])],
            (KeyKind.Decimal or KeyKind.Double, { Order: ValueOrder.Number or ValueOrder.OtherNumber }) => AroundNumber(kind, collapsed),
            (KeyKind.Date or KeyKind.DateTime, { } moment) when moment.Order == OrderOf(kind) => AroundMoment(moment),
            (KeyKind.Decimal, _) => [],
            (KeyKind.Other, _) => null,
            _ => Parse(BuiltIn(kind), Encoding.UTF8.GetString(collapsed)) is null ? [] : null,
        };
    }

    /// <summary>The order in which every key of the kind must be, if a search is to find all that are equal. Null if any may be missing from it.</summary>
    public static ValueOrder? OrderOf(KeyKind kind) => kind switch
    {
        KeyKind.Date => ValueOrder.Date,
        KeyKind.DateTime => ValueOrder.DateTime,
        _ => null,
    };

    private static XmlSchemaSimpleType BuiltIn(KeyKind kind) =>
        XmlSchemaType.GetBuiltInSimpleType(kind switch { KeyKind.Date => XmlTypeCode.Date, KeyKind.DateTime => XmlTypeCode.DateTime, _ => XmlTypeCode.Double });

    /// <summary>A decimal keeps 28 places, so texts that differ beyond those are one value, and may be two doubles.</summary>
    private static ValueRange[]? AroundNumber(KeyKind kind, byte[] text)
    {
        if (!double.TryParse(text, CultureInfo.InvariantCulture, out double number) || !double.IsFinite(number))
            return null;
        double slack = kind == KeyKind.Decimal ? 2e-28 : 0;
        return [new OrdinalRange(ValueOrder.Number, new(Ordinal.OfNumber(Math.BitDecrement(number - slack))), new(Ordinal.OfNumber(Math.BitIncrement(number + slack))))];
    }

    /// <summary>The validator rounds to a tick, and moves what lies outside the calendar to its ends.</summary>
    private static ValueRange[]? AroundMoment(Ordinal moment) =>
        moment.Value < Ordinal.OfTicks(TimeSpan.TicksPerDay) || moment.Value > Ordinal.OfTicks(DateTime.MaxValue.Ticks - (2 * TimeSpan.TicksPerDay))
            ? null
            : [.. ShiftsAt(moment).Select(shift => unchecked(moment.Value + (ulong)shift)).Select(value => AroundTick(moment.Order, value))];

    /// <summary>A spelling that the index cannot place may be this moment too, so the search must meet whoever writes one.</summary>
    private static OrdinalRange AroundTick(ValueOrder order, ulong tick) => new(order, new(tick - 1), new(tick + 1)) { GuardsUnordered = true };

    /// <summary>It turns a time with an offset into this machine's time, and leaves one in UTC as it is. So it takes for equal what differs by the machine's offset.</summary>
    private static IEnumerable<long> ShiftsAt(Ordinal moment)
    {
        long ticks = (long)(moment.Value - Ordinal.OfTicks(0));
#pragma warning disable RS0030 // The validator uses this zone whatever it is told.
        long OffsetAfter(int days) => TimeZoneInfo.Local.GetUtcOffset(new DateTime(ticks + (days * TimeSpan.TicksPerDay), DateTimeKind.Utc)).Ticks;
#pragma warning restore RS0030
        var (before, after) = (OffsetAfter(-1), OffsetAfter(1));
        return ((long[])[0, before, -before, after, -after, before - after, after - before]).Distinct();
    }
}
