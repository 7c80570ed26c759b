using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

// Finds the comparisons that an index can answer. The subject of a comparison is the item that is being tested: the
// context item of a predicate, or the variable of a for clause. Its key depends on the subject, and its probe does not.
internal sealed partial class Binder
{
    /// <summary>If a conjunct can narrow the source, replaces it in the array by its skippable form and gives the narrowed source.</summary>
    private Narrowing? Narrow(Expr source, Expr[] conjuncts, int? subjectSlot, Loop? loop)
    {
        var best = conjuncts
            .Select((conjunct, index) => Split(conjunct, index, subjectSlot))
            .OfType<KeyedComparison>()
            .Select(keyed => (Keyed: keyed, Path: IndexedPath(source, keyed, subjectSlot), Joins: CanJoin(source, keyed, subjectSlot, loop)))
            .Where(option => option.Path is not null || option.Joins)
            .OrderBy(option => option.Path is not null ? 0 : option.Keyed.Operator == Operator.Equal ? 1 : 2)
            .FirstOrDefault();
        if (best.Keyed is not { } chosen)
            return null;

        int flag = _slots++;
        conjuncts[chosen.Index] = new NarrowedCondition(chosen.Whole, flag);
        var join = !best.Joins ? null
            : new Join(source, chosen.Key, IndexNeeds(source, chosen, subjectSlot), chosen.Operator, chosen.Probe, chosen.Whole.TakesSingles, subjectSlot, flag, _memories++);
        return best.Path is null ? join
            : new AttributeLookup(best.Path, AttributeOf(chosen.Key, subjectSlot)!, chosen.Probe, chosen.Whole.TakesSingles, subjectSlot is null, flag, join);
    }

    /// <summary>A table of the source's keys pays if the loop around it changes the probe and leaves the table as it is.</summary>
    private static bool CanJoin(Expr source, KeyedComparison keyed, int? subjectSlot, Loop? loop) =>
        IsInvariant(IndexNeeds(source, keyed, subjectSlot), loop) && !IsInvariant(keyed.Probe.Needs, loop)
        && (subjectSlot is null || !keyed.Key.Needs.Has(Need.Focus));

    private static Needs IndexNeeds(Expr source, KeyedComparison keyed, int? subjectSlot) =>
        source.Needs | keyed.Key.Needs.Without(Need.Focus | Need.Fresh).Below(subjectSlot ?? int.MaxValue);

    private static KeyedComparison? Split(Expr conjunct, int index, int? subjectSlot)
    {
        if (conjunct is not Comparison { Operator: not Operator.NotEqual } comparison)
            return null;
        return IsKey(comparison.Left) && IsProbe(comparison.Right) ? new(index, comparison, comparison.Left, comparison.Operator, comparison.Right)
            : IsKey(comparison.Right) && IsProbe(comparison.Left) ? new(index, comparison, comparison.Right, Mirrored(comparison.Operator), comparison.Left)
            : null;

        bool IsKey(Expr side) => subjectSlot is { } slot ? side.Needs.LastSlot == slot : side.Needs.Has(Need.Item);

        bool IsProbe(Expr side) => subjectSlot is { } slot ? side.Needs.LastSlot < slot : !side.Needs.Has(Need.Moving);
    }

    private static Operator Mirrored(Operator comparison) => comparison switch
    {
        Operator.Less => Operator.Greater,
        Operator.LessOrEqual => Operator.GreaterOrEqual,
        Operator.Greater => Operator.Less,
        Operator.GreaterOrEqual => Operator.LessOrEqual,
        _ => comparison,
    };

    /// <summary>The attribute's name, if the key is one named attribute of the subject.</summary>
    private static QName? AttributeOf(Expr key, int? subjectSlot) =>
        key is PathExpr { Steps: [AxisStep { Axis: Axis.Attribute, Predicates: null, Test: { Kind: NodeKind.Attribute, Uri: { } uri, Local: { } local } }] } path
        && (subjectSlot is null ? path.Start is ContextItem : path.Start is LocalVariable)
            ? new QName("", local, uri)
            : null;

    /// <summary>The source in the form that an <see cref="AttributeLookup"/> takes, if it has one.</summary>
    private PathExpr? IndexedPath(Expr source, KeyedComparison keyed, int? subjectSlot)
    {
        if (keyed.Operator != Operator.Equal || keyed.Probe.Yields is Yields.Number or Yields.Boolean
            || AttributeOf(keyed.Key, subjectSlot) is null || Hoisted.Unwrap(source) is not PathExpr path)
        {
            return null;
        }

        if (path.Steps[^1] is AxisStep { Axis: Axis.Descendant, Predicates: null })
            return path.Steps.Length == 1 ? path : new PathExpr(Hoist(new PathExpr(path.Start, path.Steps[..^1])), path.Steps[^1..]);

        // Whether the start is a document shows only when the query runs. Asking the index for the root element gains nothing.
        return path.Steps.Length > 1 && Array.TrueForAll(path.Steps, step => step is AxisStep { Axis: Axis.Child, Predicates: null }) ? path : null;
    }

    /// <summary>A conjunct read as <c>key operator probe</c>.</summary>
    private sealed record KeyedComparison(int Index, Comparison Whole, Expr Key, Operator Operator, Expr Probe);
}
