namespace ActorXml.Core.Query;

/// <summary>
/// Stands for a source whose items are about to be tested by a comparison, and leaves out those that an index shows to
/// fail. It may leave out none, so the comparison stays in the plan, as a <see cref="NarrowedCondition"/>. When the index
/// has given exactly the items that pass, a flag in the frame says so, and the comparison is skipped.
/// </summary>
internal abstract class Narrowing(Expr source, Expr probe, bool probesInPredicate, int flagSlot)
    : Expr(source.Offset, source.Needs | (probesInPredicate ? probe.Needs.Without(Need.Root) : probe.Needs), source.Yields)
{
    public sealed override Sequence Evaluate(Run run, in Focus focus)
    {
        var candidates = Candidates(run, focus, out bool areExact);
        run.Frame[flagSlot] = new Slot(default, areExact ? 1 : 0);
        return candidates;
    }

    public abstract Sequence Candidates(Run run, in Focus focus, out bool areExact);

    /// <summary>
    /// The values that the items are compared with, or null if the plain evaluation must decide: the comparison might never
    /// have been reached, so its error cannot be raised here.
    /// </summary>
    protected Sequence? Probe(Run run, in Focus focus, in Sequence items)
    {
        if (probesInPredicate && probe.Needs.Has(Need.Root) && !AreInOneTree(items))
            return null;
        try
        {
            return probe.Evaluate(run, probesInPredicate ? Focus.On(items.First) : focus);
        }
        catch (QueryException error) when (error.Code != ErrorCodes.Limit)
        {
            return null;
        }
    }

    private static bool AreInOneTree(in Sequence items) =>
        items.IsNodeSet && items.Order != NodeOrder.Unknown && items.First.AsNode!.TreeOrder == items[items.Count - 1].AsNode!.TreeOrder;
}

internal sealed class NarrowedCondition(Expr comparison, int flagSlot) : BooleanExpr(comparison.Offset, comparison.Needs)
{
    public override bool Test(Run run, in Focus focus) => run.Frame[flagSlot].Stamp != 0 || comparison.Test(run, focus);
}
