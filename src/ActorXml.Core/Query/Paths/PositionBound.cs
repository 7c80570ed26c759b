namespace ActorXml.Core.Query;

/// <summary>The last position that a condition lets through, as in <c>[3]</c>, <c>[position() le $n]</c> or <c>[position() = 11 to 20]</c>.</summary>
/// <param name="last">Gives that position, without a focus.</param>
/// <param name="isCompared">Whether a position is compared with it, so that untyped text counts as a number.</param>
internal sealed class PositionBound(Expr last, bool isCompared)
{
    public Needs Needs => last.Needs;

    /// <summary>Null if the predicate has none.</summary>
    public static PositionBound? OfPredicate(Expr predicate) =>
        predicate is Constant or LocalVariable or SuppliedVariable or GlobalVariable || (predicate.Yields == Yields.Number && !predicate.Needs.Has(Need.Focus | Need.Fresh))
        ? new(predicate, isCompared: false)
        : Junction.Conjuncts(predicate).Select(conjunct => Of(conjunct, side => side is FunctionCall { Name: "position" })).FirstOrDefault(bound => bound is not null);

    /// <summary>Null unless the condition holds a counter below something that stays the same for all items.</summary>
    public static PositionBound? Of(Expr condition, Predicate<Expr> isCounter)
    {
        if (Expr.Unwrap(condition) is not Comparison comparison)
            return null;
        var (relation, limit) = isCounter(comparison.Left) ? (comparison.Operator, comparison.Right)
            : isCounter(comparison.Right) ? (Comparison.Mirrored(comparison.Operator), comparison.Left)
            : default;
        if (limit is null || relation is not (Operator.Equal or Operator.Less or Operator.LessOrEqual) || limit.Needs.Has(Need.Focus | Need.Fresh))
            return null;
        return new(Expr.Unwrap(limit) is RangeExpr range ? range.To : limit, isCompared: true);
    }

    /// <summary>The largest integer if there is no telling. An error is left to the condition itself, which might never be reached.</summary>
    public int Value(Run run)
    {
        try
        {
            var value = last.Evaluate(run, default);
            double position = value.Count != 1 ? double.NaN
                : value.First.IsNumeric ? value.First.AsDouble
                : isCompared && value.First.Type == ItemType.Untyped && Numbers.TryParseDouble(value.First.StringValue, out double parsed) ? parsed
                : double.NaN;
            return position < int.MaxValue ? (int)Math.Max(position, 0) : int.MaxValue;
        }
        catch (QueryException error) when (error.Code != ErrorCodes.Limit)
        {
            return int.MaxValue;
        }
    }
}
