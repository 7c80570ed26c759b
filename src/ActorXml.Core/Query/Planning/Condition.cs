namespace ActorXml.Core.Query;

/// <summary>
/// One conjunct of a predicate or a where clause. An index or a join may leave out items that fail it, and may leave out
/// none, so it stays in the plan. When they have given exactly the items that pass, a flag in the frame says so, and it is skipped.
/// </summary>
internal sealed class Condition(Expr inner, TextSpan span) : Expr(inner.Offset, inner.Needs, inner.Yields)
{
    public Expr Inner => inner;

    /// <summary>Where it is written.</summary>
    public TextSpan Span => span;

    /// <summary>Where its flag is, if something may settle it. Like the reason below, it changes only while the query is bound.</summary>
    public int? FlagSlot { get; set; }

    /// <summary>Why no index can answer it, or null if one can.</summary>
    public string? WhyScanned { get; set; } = "its nodes come from a position, a variable, a function or another axis. Put it on a step down, as in //item[@id = $id]";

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
        return inner.Test(run, focus);
    }
}
