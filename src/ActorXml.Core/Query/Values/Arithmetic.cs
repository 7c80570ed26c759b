namespace ActorXml.Core.Query;

/// <summary>XQuery's arithmetic on numbers, dates and durations. Integers and decimals are exact or refused, never wrapped.</summary>
internal static class Arithmetic
{
    public static Item Apply(Item left, Operator operation, Item right)
    {
        left = Operand(left);
        right = Operand(right);
        try
        {
            return left.IsNumeric && right.IsNumeric ? OnNumbers(left, operation, right) : OnTimes(left, operation, right);
        }
        catch (OverflowException)
        {
            throw new QueryException("FOAR0002", "The result is too large: xs:integer has 64 bits, and xs:decimal 28 digits.");
        }
        catch (DivideByZeroException)
        {
            throw new QueryException("FOAR0001", "Division by zero.");
        }
    }

    /// <summary>Untyped text counts as a double.</summary>
    public static Item Operand(Item item) => item.Type == ItemType.Untyped ? Item.Of(Numbers.ParseDouble(item.StringValue)) : item;

    public static double OnDoubles(double left, Operator operation, double right) => operation switch
    {
        Operator.Add => left + right,
        Operator.Subtract => left - right,
        Operator.Multiply => left * right,
        Operator.Modulo => left % right,
        _ => left / right,
    };

    private static Item OnNumbers(Item left, Operator operation, Item right)
    {
        var type = left.Type > right.Type ? left.Type : right.Type;
        if (type == ItemType.Integer && operation != Operator.Divide)
        {
            var (a, b) = (left.AsInteger, right.AsInteger);
            return Item.Of(checked(operation switch { Operator.Add => a + b, Operator.Subtract => a - b, Operator.Multiply => a * b, Operator.Modulo => b == -1 ? 0 : a % b, _ => a / b }));
        }

        if (type <= ItemType.Decimal)
        {
            var (a, b) = (left.AsDecimal, right.AsDecimal);
            return operation == Operator.IntegerDivide
                ? Item.Of((long)((a - (a % b)) / b))
                : Item.Of(operation switch { Operator.Add => a + b, Operator.Subtract => a - b, Operator.Multiply => a * b, Operator.Modulo => a % b, _ => a / b });
        }

        double result = type == ItemType.Float ? (float)OnDoubles((float)left.AsDouble, operation, (float)right.AsDouble) : OnDoubles(left.AsDouble, operation, right.AsDouble);
        if (operation == Operator.IntegerDivide)
            return right.AsDouble == 0 ? throw new DivideByZeroException() : Item.Of(checked((long)result));
        return type == ItemType.Float ? Item.OfFloat((float)result) : Item.Of(result);
    }

    private static Item OnTimes(Item left, Operator operation, Item right)
    {
        if ((operation == Operator.Add && right.IsMoment && IsSpan(left)) || (operation == Operator.Multiply && left.IsNumeric && IsSpan(right)))
            (left, right) = (right, left);
        int sign = operation == Operator.Subtract ? -1 : 1;
        switch (operation)
        {
            case Operator.Subtract when left.IsMoment && left.Type == right.Type:
                return Item.Of(new Duration(0, left.AsMoment.UtcTicks - right.AsMoment.UtcTicks), ItemType.DayTimeDuration);
            case Operator.Add or Operator.Subtract when left.IsMoment && IsSpan(right) && (left.Type, right.Type) != (ItemType.Time, ItemType.YearMonthDuration):
                return Item.Of(left.AsMoment.Add(Span(right.Type, sign * Length(right)).AsDuration, left.Type), left.Type);
            case Operator.Add or Operator.Subtract when IsSpan(left) && left.Type == right.Type:
                return Span(left.Type, Length(left) + (sign * Length(right)));
            case Operator.Divide when IsSpan(left) && left.Type == right.Type:
                return Item.Of(Length(left) / Length(right));
            case Operator.Multiply or Operator.Divide when IsSpan(left) && right.IsNumeric:
                return Span(left.Type, Scaled(Length(left), operation, right));
            default:
                throw new QueryException(ErrorCodes.Type, $"This operator does not work on {left.TypeName} and {right.TypeName}.");
        }
    }

    private static decimal Scaled(decimal length, Operator operation, Item factor)
    {
        if (factor.IsNaN)
            throw new QueryException("FOCA0005", "A duration cannot be multiplied or divided by NaN.");
        double roughly = OnDoubles((double)length, operation, factor.AsDouble);
        if (!(Math.Abs(roughly) < long.MaxValue))
            throw Duration.TooLong();
        return Math.Abs(roughly) < 0.25 ? 0 : operation == Operator.Multiply ? length * Casts.ToDecimal(factor) : length / Casts.ToDecimal(factor);
    }

    private static bool IsSpan(Item item) => item.Type is ItemType.YearMonthDuration or ItemType.DayTimeDuration;

    private static decimal Length(Item span) => span.AsDuration.Months + span.AsDuration.Ticks;

    private static Item Span(ItemType type, decimal length) =>
        Item.Of(type == ItemType.YearMonthDuration ? Duration.Of(length, 0) : Duration.Of(0, length), type);
}
