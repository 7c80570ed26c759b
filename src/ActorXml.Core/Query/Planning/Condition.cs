namespace ActorXml.Core.Query;

/// <summary>
/// One conjunct of a predicate or a where clause. An index or a join may leave out items that fail it, and may leave out
/// none, so it stays in the plan. When they have given exactly the items that pass, a flag in the frame says so, and it is skipped.
/// </summary>
internal sealed class Condition(Expr inner, TextSpan span) : Expr(inner.Offset, inner.Needs, inner.Yields)
{
    private const int MaxSearchedHits = 4;

    public Expr Inner => inner;

    /// <summary>Where it is written.</summary>
    public TextSpan Span => span;

    /// <summary>Where its flag is, if something may settle it. Like the reason below, it changes only while the query is bound.</summary>
    public int? FlagSlot { get; set; }

    /// <summary>Why no index can answer it, or null if one can.</summary>
    public string? WhyScanned { get; set; } = "the index serves only a true-or-false condition on a step down to elements or attributes, before any position, as in //item[@id = $id]";

    /// <summary>The same test as a search below the node. For the few hits of another search, that locks a value where a look would lock them all.</summary>
    public SearchedComparison? AsSearch { get; init; }

    public void Settle(Run run, bool isSettled)
    {
        if (FlagSlot is { } slot)
            run.Frame[slot] = new Slot(default, isSettled ? 1 : 0);
    }

    public override Sequence Evaluate(Run run, in Focus focus)
    {
        run.Explanation?.Tested(this);
        return inner.Evaluate(run, focus);
    }

    public override bool Test(Run run, in Focus focus)
    {
        if (FlagSlot is { } slot && run.Frame[slot].Stamp != 0)
            return true;
        run.Explanation?.Tested(this);
        return WhyScanned is null && AsSearch?.MaySearch(run, MaxSearchedHits) == true ? AsSearch.Test(run, focus) : inner.Test(run, focus);
    }
}
