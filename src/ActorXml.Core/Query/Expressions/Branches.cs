namespace ActorXml.Core.Query;

/// <summary>An expression that picks one of its branches and has that branch's value.</summary>
internal abstract class Branching(int offset, Needs needs, Expr[] branches)
    : Expr(offset, needs, Array.TrueForAll(branches, branch => branch.Yields == branches[0].Yields) ? branches[0].Yields : Yields.Anything)
{
    public override bool Streams { get; } = Array.Exists(branches, branch => branch.Streams);

    public override Sequence Evaluate(Run run, in Focus focus) => Choose(run, focus).Evaluate(run, focus);

    public override bool Stream(Run run, in Focus focus, PartReceiver receive) => Choose(run, focus).Stream(run, focus, receive);

    public override void Write(Run run, in Focus focus, TreeBuilder tree, ref bool afterAtomic) => Choose(run, focus).Write(run, focus, tree, ref afterAtomic);

    protected abstract Expr Choose(Run run, in Focus focus);
}

internal sealed class IfExpr(int offset, Expr condition, Expr then, Expr otherwise) : Branching(offset, Needs.Of(condition, then, otherwise), [then, otherwise])
{
    public Expr Condition => condition;

    public Expr Then => then;

    public Expr Else => otherwise;

    protected override Expr Choose(Run run, in Focus focus) => condition.Test(run, focus) ? then : otherwise;
}

/// <summary>A case of a switch has values, and a case of a typeswitch has types. The default comes last.</summary>
internal sealed record Case(Expr[] Values, SequenceType[] Types, Expr Result);

/// <summary>A switch or typeswitch. All the variables of the cases share one slot.</summary>
internal sealed class SwitchExpr(int offset, Expr operand, int slot, Case[] cases)
    : Branching(offset, operand.Needs | Needs.Of(cases.SelectMany(one => one.Values.Append(one.Result))).Below(slot), [.. cases.Select(one => one.Result)])
{
    protected override Expr Choose(Run run, in Focus focus)
    {
        var value = cases[0].Types.Length > 0 ? operand.Evaluate(run, focus) : operand.Atomic(run, focus);
        run.Bind(slot, value);
        foreach (var one in cases)
        {
            foreach (var candidate in one.Values)
            {
                if (AtomicOrder.Equality.Equals(value.First, candidate.Atomic(run, focus)))
                    return one.Result;
            }

            if (Array.Exists(one.Types, type => type.Matches(value)))
                return one.Result;
        }

        return cases[^1].Result;
    }
}
