namespace ActorXml.Core.Query;

/// <summary>
/// XPath 1.0's conversions and comparisons. A variable may hold values that the language lacks: dates and the like
/// count as strings, and several values act like a node-set.
/// </summary>
internal static class XPathValues
{
    public static string ToText(Item item) => item.Type switch
    {
        ItemType.Double => Numbers.FormatXPath(item.AsDouble),
        ItemType.Float => Numbers.FormatXPath(ToNumber(item)),
        _ => item.StringValue,
    };

    public static double ToNumber(Item item) =>
        item.Type == ItemType.Float && Numbers.TryParseDouble(item.StringValue, out double written) ? written
        : item.IsNumeric ? item.AsDouble
        : item.Type == ItemType.Boolean ? (item.AsBoolean ? 1 : 0)
        : Numbers.ParseXPath(item.StringValue);

    public static bool ToBoolean(in Sequence value) => value.Count > 1 || value.First.Type > ItemType.Double || value.ToBoolean();

    public static bool IsBoolean(in Sequence value) => value.Count == 1 && value.First.Type == ItemType.Boolean;

    public static bool Compare(Item left, Operator comparison, Item right)
    {
        if (comparison is not (Operator.Equal or Operator.NotEqual))
            return Compare(ToNumber(left), comparison, ToNumber(right));
        bool equal = left.Type == ItemType.Boolean || right.Type == ItemType.Boolean ? ToBoolean(left) == ToBoolean(right)
            : left.IsNumeric || right.IsNumeric ? ToNumber(left) == ToNumber(right)
            : left.StringValue == right.StringValue;
        return equal == (comparison == Operator.Equal);
    }

    public static bool Compare(double left, Operator comparison, double right) => comparison switch
    {
        Operator.Equal => left == right,
        Operator.NotEqual => left != right,
        Operator.Less => left < right,
        Operator.LessOrEqual => left <= right,
        Operator.Greater => left > right,
        _ => left >= right,
    };
}
