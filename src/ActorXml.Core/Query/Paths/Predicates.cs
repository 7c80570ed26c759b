namespace ActorXml.Core.Query;

/// <summary>The predicates of one step or filter, applied one after another.</summary>
internal sealed class Predicates
{
    /// <summary>To ask a predicate of so few items costs no more than to work out which it can keep.</summary>
    private const int FewItems = 8;

    private readonly Expr[] _conditions;
    private readonly PositionBound?[] _bounds;
    private readonly PositionWindow?[] _windows;

    // If the first predicate keeps nothing before last() - n, a literal or variable n.
    private readonly Expr? _fromEnd;

    public Predicates(Expr[] conditions)
    {
        _conditions = conditions;
        _bounds = Array.ConvertAll(conditions, PositionBound.OfPredicate);
        _windows = Array.ConvertAll(conditions, PositionWindow.Of);
        _fromEnd = conditions is [var first, ..] ? DistanceFromEnd(first) : null;
        Needs = Needs.Of(conditions).Without(Need.Focus);
        ArePositional = Array.Exists(conditions, condition => condition.IsPositional);
        AskForSize = Array.Exists(conditions, condition => condition.Needs.Has(Need.Size));
        AskOnlyOfEachItem = !ArePositional && Array.TrueForAll(conditions, condition => condition.Needs.Has(Need.Item));
    }

    public Needs Needs { get; }

    public IReadOnlyList<Expr> Conditions => _conditions;

    public bool ArePositional { get; }

    public bool AskForSize { get; }

    public bool WindowNeedsSize => _windows is [not null, ..] && _conditions[0].Needs.Has(Need.Size);

    /// <summary>Whether <see cref="Keep"/> can stand in for <see cref="Apply(Run, in Sequence, int)"/>, and at no greater cost.</summary>
    public bool AskOnlyOfEachItem { get; }

    public bool Keep(Run run, Item item)
    {
        run.Poll();
        var focus = Focus.On(item);
        long mark = run.Budget.Loose;
        bool passes = true;
        for (int i = 0; i < _conditions.Length && passes; i++)
            passes = _conditions[i].Test(run, focus);
        run.Budget.ReleaseTo(mark);
        return passes;
    }

    /// <summary>Whether a <see cref="Sieve"/> can ask them, and they may need more items than are worth a list.</summary>
    public bool AreWorthASieve(Run run) => !AskForSize && (!ArePositional || InputNeeded(run, int.MaxValue) is var (needed, isExact) && (!isExact || run.AreTooManyToList(needed)));

    /// <summary>How many items must go in for the first <paramref name="wanted"/> to come out: exactly, or at least.</summary>
    public (int Count, bool IsExact) InputNeeded(Run run, int wanted)
    {
        for (int i = 0; i < _conditions.Length; i++)
        {
            if (_conditions[i].Needs.Has(Need.Size))
                return (int.MaxValue, true);
            if (Bound(run, i) is var bound and < int.MaxValue)
                return (bound, i == 0 || bound == 0);
        }

        return (wanted, wanted == int.MaxValue);
    }

    /// <summary>How many of the last items give the same as all would, if the predicates count from the end.</summary>
    public int? InputNeededFromEnd(Run run) =>
        _fromEnd?.Evaluate(run, default) is { Count: 1, First: { IsNumeric: true, AsDouble: >= 0 and < int.MaxValue - 1 and var distance } } ? (int)distance + 1 : null;

    /// <summary>The items outside which the first predicate keeps nothing. Null if they start at the first, or there is no telling.</summary>
    /// <param name="run">The query.</param>
    /// <param name="size">The number of all items, if it is known.</param>
    public (int Skipped, int Length)? Window(Run run, int? size) =>
        _windows is [{ } window, ..] && (size is not null || !WindowNeedsSize) && window.In(run, size ?? 0) is ( > 0, _) part ? part : null;

    /// <summary>Takes only the items of the <see cref="Window"/>, and gives what it would for all.</summary>
    public Sequence ApplyToWindow(Run run, Sequence items, int skipped, int? size)
    {
        var kept = default(SequenceBuilder);
        for (int i = 0; i < items.Count; i++)
            AddIfKept(run, _conditions[0], new Focus(items[i], skipped + i + 1, size ?? 0), ref kept);
        items = kept.ToSequence(items.Order);
        for (int i = 1; i < _conditions.Length && !items.IsEmpty; i++)
            items = Filter(run, i, items, Math.Min(Bound(run, i), items.Count), int.MaxValue);
        return items;
    }

    public Sequence Apply(Run run, in Sequence input, int wanted = int.MaxValue) => Apply(run, input, wanted, out _);

    /// <summary>The result is settled if more items at the end of the input would not change its first <paramref name="wanted"/> items.</summary>
    public Sequence Apply(Run run, Sequence items, int wanted, out bool isSettled)
    {
        isSettled = false;
        bool usedSize = false;
        for (int i = 0; i < _conditions.Length && !items.IsEmpty; i++)
        {
            int bound = Bound(run, i);
            usedSize |= _conditions[i].Needs.Has(Need.Size);
            isSettled |= !usedSize && items.Count >= bound;
            items = Filter(run, i, items, Math.Min(bound, items.Count), i + 1 < _conditions.Length ? Bound(run, i + 1) : wanted);
        }

        isSettled |= !usedSize && items.Count >= wanted;
        return items;
    }

    private static Expr? DistanceFromEnd(Expr condition)
    {
        if (condition is Comparison { Left: FunctionCall { Name: "position" }, Operator: Operator.Equal or Operator.Greater or Operator.GreaterOrEqual } comparison)
            condition = comparison.Right;
        else if (condition is Comparison { Right: FunctionCall { Name: "position" }, Operator: Operator.Equal or Operator.Less or Operator.LessOrEqual } mirrored)
            condition = mirrored.Left;
        return condition switch
        {
            FunctionCall { Name: "last" } => new Constant(condition.Offset, Item.Of(0L)),
            ArithmeticExpr { First: FunctionCall { Name: "last" }, Links: [{ Operator: Operator.Subtract, Operand: Constant or LocalVariable or SuppliedVariable } link] } => link.Operand,
            _ => null,
        };
    }

    /// <summary>The last position that a predicate can keep.</summary>
    public int Bound(Run run, int index) => _bounds[index]?.Value(run) ?? int.MaxValue;

    private Sequence Filter(Run run, int index, in Sequence items, int count, int wanted)
    {
        var condition = _conditions[index];
        if (!condition.Needs.Has(Need.Item | Need.Position | Need.Root))
        {
            var value = condition.Evaluate(run, new Focus(default, 0, items.Count));
            if (value is not { Count: 1, First.IsNumeric: true })
                return condition.ToBoolean(run, value) ? items : Sequence.Empty;
            double position = value.First.AsDouble;
            return double.IsInteger(position) && position >= 1 && position <= items.Count ? items[(int)position - 1] : Sequence.Empty;
        }

        var kept = default(SequenceBuilder);
        int skipped = count > FewItems ? _windows[index]?.In(run, items.Count).Skipped ?? 0 : 0;
        for (int i = skipped; i < count && kept.Count < wanted; i++)
            AddIfKept(run, condition, new Focus(items[i], i + 1, items.Count), ref kept);
        return kept.ToSequence(items.Order);
    }

    private static void AddIfKept(Run run, Expr condition, in Focus focus, ref SequenceBuilder kept)
    {
        run.Poll();
        long mark = run.Budget.Loose;
        bool keeps = Keeps(run, condition, focus);
        run.Budget.ReleaseTo(mark);
        if (keeps)
            kept.Add(focus.Item);
    }

    public static bool Keeps(Run run, Expr condition, in Focus focus)
    {
        if (condition.Yields is not (Yields.Anything or Yields.Number))
            return condition.Test(run, focus);
        var value = condition.Evaluate(run, focus);
        return value is { Count: 1, First.IsNumeric: true } ? value.First.AsDouble == focus.Position : condition.ToBoolean(run, value);
    }
}
