using System.Collections;
using System.Globalization;
using System.Numerics;
using System.Xml.Linq;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>Text of no known type, as from the command line. It turns into a number or a date where the query needs one.</summary>
internal sealed record UntypedValue(string Text);

/// <summary>Turns the .NET value of a variable into a sequence.</summary>
internal static class ClrValues
{
    public static Sequence ToSequence(string name, object? value)
    {
        if (value is string or not IEnumerable)
            return ToItem(name, value);

        var items = default(SequenceBuilder);
        foreach (object? member in (IEnumerable)value)
            items.Add(ToItem(name, member));
        return items.ToSequence();
    }

    private static Item ToItem(string name, object? value) => value switch
    {
        null => default,
        string text => Item.Of(text),
        Node node => Item.Of(node),
        Item item => item,
        UntypedValue untyped => Item.Of(untyped.Text, ItemType.Untyped),
        bool flag => Item.Of(flag),
        int or long or short or sbyte or uint or ushort or byte => Item.Of(Convert.ToInt64(value, CultureInfo.InvariantCulture)),
        ulong or nint or nuint or Int128 or UInt128 or BigInteger => WideInteger(name, ((IFormattable)value).ToString(null, CultureInfo.InvariantCulture)),
        decimal number => Item.Of(number),
        double number => Item.Of(number),
        float number => Item.OfFloat(number),
        Half number => Item.OfFloat((float)number),
        char or Guid or Enum => Item.Of(value.ToString()!),
        Uri uri => Item.Of(uri.OriginalString, ItemType.AnyUri),
        DateTime { Kind: DateTimeKind.Unspecified } moment => Item.Of(new Moment(moment, null), ItemType.DateTime),
        DateTime moment => ToItem(name, new DateTimeOffset(moment)),
        DateTimeOffset moment => Item.Of(new Moment(moment.DateTime, moment.Offset), ItemType.DateTime),
        DateOnly date => Item.Of(new Moment(date.ToDateTime(default), null), ItemType.Date),
        TimeOnly time => Item.Of(new Moment(Moment.DayOfTimes + time.ToTimeSpan(), null), ItemType.Time),
        TimeSpan span => Item.Of(Duration.Of(0, span.Ticks), ItemType.DayTimeDuration),
        XName qualified => Item.Of(new QName("", qualified.LocalName, qualified.NamespaceName)),
        XAttribute { IsNamespaceDeclaration: false } attribute => Item.Of(MemoryTree.Leaf(NodeKind.Attribute, Fragments.NameOf(attribute), attribute.Value)),
        XNode node => TreeBuilder.Build(Fragments.Of(node), node is XDocument) is { } root ? Item.Of(root) : default,
        _ => throw new QueryException(ErrorCodes.Type, $"The variable ${name} holds a {value.GetType().Name}, which a query cannot use. Pass a string, a number, a date, a node or a list of those."),
    };

    private static Item WideInteger(string name, string digits) =>
        long.TryParse(digits, CultureInfo.InvariantCulture, out long integer) ? Item.Of(integer)
        : decimal.TryParse(digits, CultureInfo.InvariantCulture, out decimal wide) ? Item.Of(wide)
        : throw new QueryException("FOCA0003", $"The variable ${name} holds a number with more than 28 digits.");
}
