namespace ActorXml.Core.Query;

/// <summary>
/// The positions outside which a predicate keeps nothing, as in <c>[$i]</c>, <c>[last() - $i]</c> or <c>[position() > $from and position() le $to]</c>.
/// The predicate is still asked of those inside.
/// </summary>
internal sealed class PositionWindow
{
    private const Need Varying = Need.Item | Need.Position | Need.Root | Need.Fresh;

    private readonly List<Expr> _lows = [], _highs = [];

    /// <summary>Null if the predicate has no lower bound.</summary>
    public static PositionWindow? Of(Expr predicate)
    {
        var window = new PositionWindow();
        if (!predicate.Needs.Has(Varying) && predicate.Yields is Yields.Anything or Yields.Number)
            window.Add(Operator.Equal, predicate);
        foreach (var comparison in Junction.Conjuncts(predicate).Select(Expr.Unwrap).OfType<Comparison>())
        {
            var (relation, bound) = comparison.Left is FunctionCall { Name: "position" } ? (comparison.Operator, comparison.Right)
                : comparison.Right is FunctionCall { Name: "position" } ? (Comparison.Mirrored(comparison.Operator), comparison.Left)
                : default;
            if (bound is not null && !bound.Needs.Has(Varying))
                window.Add(relation, bound);
        }

        return window._lows.Count > 0 ? window : null;
    }

    /// <summary>How many items come before the window, and how many at most lie within it.</summary>
    /// <param name="run">The query.</param>
    /// <param name="size">What <c>last()</c> gives, if the predicate asks.</param>
    public (int Skipped, int Length) In(Run run, int size)
    {
        double first = 1, last = int.MaxValue;
        foreach (var low in _lows)
            first = Math.Max(first, NumberOf(run, low, size) ?? 1);
        foreach (var high in _highs)
            last = Math.Min(last, NumberOf(run, high, size) ?? int.MaxValue);
        int skipped = (int)Math.Min(first, int.MaxValue) - 1;
        return (skipped, last == int.MaxValue ? int.MaxValue : (int)Math.Max(last - skipped, 1));
    }

    /// <summary>Null if there is no telling. An error is left to the predicate itself, which might never be reached.</summary>
    private static double? NumberOf(Run run, Expr bound, int size)
    {
        try
        {
            return bound.Evaluate(run, new Focus(default, 0, size)) is { Count: 1, First: { IsNumeric: true, AsDouble: not double.NaN and var number } } ? number : null;
        }
        catch (QueryException error) when (error.Code != ErrorCodes.Limit)
        {
            return null;
        }
    }

    private void Add(Operator relation, Expr bound)
    {
        var range = Expr.Unwrap(bound) as RangeExpr;
        if (relation is Operator.Equal or Operator.Greater or Operator.GreaterOrEqual)
            _lows.Add(range?.From ?? bound);
        if (relation is Operator.Equal or Operator.Less or Operator.LessOrEqual)
            _highs.Add(range?.To ?? bound);
    }
}
