using System.Globalization;

namespace ActorXml.Core.Query;

/// <summary>XQuery's casts between atomic types. Text to xs:QName is not here, since it needs the namespaces in scope.</summary>
internal static class Casts
{
    public static Item To(AtomicType type, Item item)
    {
        if (type.Type == ItemType.None)
            return type.IsNumeric && !item.IsNumeric ? To(ItemType.Double, item) : item;
        var cast = To(type.Type, item);
        return type.Matches(cast) ? cast : throw Numbers.NotValid(item.StringValue, $"xs:{type.Local}");
    }

    public static Item To(ItemType type, Item item)
    {
        if (item.Type == type)
            return item;
        if (type is ItemType.String or ItemType.Untyped)
            return Item.Of(item.StringValue, type);
        if (item.Type is ItemType.String or ItemType.Untyped && type != ItemType.QName)
            return Parse(item.StringValue.Trim(Lexical.Spaces), type) is { IsNone: false } parsed ? parsed : throw Numbers.NotValid(item.StringValue, AtomicType.NameOf(type));
        if (item.Type == ItemType.Boolean)
            return type is >= ItemType.Integer and <= ItemType.Double ? To(type, Item.Of(item.AsInteger)) : throw Impossible(item, type);

        return type switch
        {
            ItemType.Boolean when item.IsNumeric => Item.Of(((Sequence)item).ToBoolean()),
            ItemType.Double when item.IsNumeric => Item.Of(item.AsDouble),
            ItemType.Float when item.IsNumeric => Item.OfFloat((float)item.AsDouble),
            ItemType.Decimal when item.IsNumeric => Item.Of(ToDecimal(item)),
            ItemType.Integer when item.IsNumeric => Item.Of(Numbers.ToInteger(ToDecimal(item))),
            ItemType.Date or ItemType.Time when item.Type == ItemType.DateTime => Item.Of(item.AsMoment.As(type), type),
            ItemType.DateTime when item.Type == ItemType.Date => Item.Of(item.AsMoment, type),
            >= ItemType.Duration and <= ItemType.DayTimeDuration when item.IsDuration => Item.Of(item.AsDuration.As(type), type),
            _ => throw Impossible(item, type),
        };
    }

    /// <summary>A double gives the decimal that it prints as, so that 0.1e0 is 0.1.</summary>
    public static decimal ToDecimal(Item number) =>
        number.Type <= ItemType.Decimal ? number.AsDecimal
        : !double.IsFinite(number.AsDouble) ? throw new QueryException("FOCA0002", $"{number.StringValue} is not a decimal or an integer.")
        : decimal.TryParse(number.StringValue, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value) ? value
        : throw new QueryException("FOCA0001", $"{number.StringValue} is too large for xs:decimal, which has 28 digits.");

    private static QueryException Impossible(Item item, ItemType type) =>
        new(ErrorCodes.Type, $"A value of {item.TypeName} cannot be cast to {AtomicType.NameOf(type)}.");

    private static Item Parse(string text, ItemType type) => type switch
    {
        ItemType.AnyUri => Item.Of(string.Join(' ', CodePoints.Words(text)), type),
        ItemType.Boolean => text switch { "true" or "1" => Item.Of(true), "false" or "0" => Item.Of(false), _ => default },
        ItemType.Integer when Numbers.IsPlain(text, allowsPoint: false) => Item.Of(Numbers.ToInteger(ParseDecimal(text))),
        ItemType.Decimal when Numbers.IsPlain(text, allowsPoint: true) => Item.Of(ParseDecimal(text)),
        ItemType.Float when Numbers.TryParseDouble(text, out double value) => Item.OfFloat((float)value),
        ItemType.Double when Numbers.TryParseDouble(text, out double value) => Item.Of(value),
        >= ItemType.DateTime and <= ItemType.Time when Moment.Parse(text, type) is { } moment => Item.Of(moment, type),
        ItemType.DateTime or ItemType.Date when Moment.HasFarYear(text, type) => throw Moment.OutOfRange(),
        >= ItemType.Duration and <= ItemType.DayTimeDuration when Duration.Parse(text, type) is { } duration => Item.Of(duration, type),
        _ => default,
    };

    private static decimal ParseDecimal(string text) =>
        decimal.TryParse(text, CultureInfo.InvariantCulture, out decimal value) ? value : throw new QueryException("FOCA0001", "The number has more than 28 digits.");
}
