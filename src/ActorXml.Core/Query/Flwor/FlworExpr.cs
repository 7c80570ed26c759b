namespace ActorXml.Core.Query;

internal sealed class FlworExpr(int offset, Needs needs, Iteration iteration, Expr result) : Expr(offset, needs, result.Yields)
{
    public override Sequence Evaluate(Run run, in Focus focus) => Take(run, focus, int.MaxValue);

    public override Sequence Take(Run run, in Focus focus, int count)
    {
        var gatherer = new Gatherer(result, count);
        iteration.Feed(run, focus, ref gatherer);
        return gatherer.Items.ToSequence();
    }

    public override void Write(Run run, in Focus focus, TreeBuilder tree, ref bool afterAtomic)
    {
        var writer = new Writer(result, tree) { AfterAtomic = afterAtomic };
        iteration.Feed(run, focus, ref writer);
        afterAtomic = writer.AfterAtomic;
    }

    private struct Gatherer(Expr result, int wanted) : IIterationSink
    {
        public SequenceBuilder Items;

        public bool Accept(Run run, in Focus focus)
        {
            Items.Add(result.Evaluate(run, focus));
            return Items.Count < wanted;
        }
    }

    private struct Writer(Expr result, TreeBuilder tree) : IIterationSink
    {
        public bool AfterAtomic;

        public bool Accept(Run run, in Focus focus)
        {
            result.Write(run, focus, tree, ref AfterAtomic);
            return true;
        }
    }
}

/// <summary>Looks for one iteration that gets through the clauses: a witness for <c>some</c>, or a counter-example for <c>every</c>.</summary>
internal sealed class Quantified(int offset, Needs needs, Iteration iteration, bool every) : BooleanExpr(offset, needs)
{
    public override bool Test(Run run, in Focus focus)
    {
        var stopper = default(Stopper);
        return iteration.Feed(run, focus, ref stopper) == every;
    }

    private readonly struct Stopper : IIterationSink
    {
        public bool Accept(Run run, in Focus focus) => false;
    }
}
