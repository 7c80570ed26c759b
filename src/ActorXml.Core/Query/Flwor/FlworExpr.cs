namespace ActorXml.Core.Query;

/// <param name="offset">Where it is written.</param>
/// <param name="needs">What it depends on.</param>
/// <param name="iteration">Its clauses.</param>
/// <param name="result">What follows <c>return</c>.</param>
/// <param name="ranking">Set if the source of its for clause can give just the rows that come first in its order.</param>
internal sealed class FlworExpr(int offset, Needs needs, Iteration iteration, Expr result, Ranking? ranking = null) : Expr(offset, needs, result.Yields)
{
    private readonly LimitClause? _limit = iteration.Clauses.OfType<LimitClause>().FirstOrDefault();

    public Clause[] Clauses => iteration.Clauses;

    public Expr Result => result;

    /// <summary>One that takes the first few of an order may have to start again, so it can hand nothing over early.</summary>
    public override bool Streams => ranking is null || _limit is null;

    public FlworExpr WithClauses(Clause[] clauses) => new(Offset, Needs, new(Offset, clauses), result);

    public override Sequence Evaluate(Run run, in Focus focus) => Take(run, focus, int.MaxValue);

    public override Sequence Take(Run run, in Focus focus, int count) =>
        ranking is not null && Math.Min(count, LimitClause.ValueOf(run, _limit?.LastCount) + 1L) is < int.MaxValue and var rows ? TakeRanked(run, focus, count, rows) : GatherResults(run, focus, count).Items;

    public override bool Stream(Run run, in Focus focus, PartReceiver receive)
    {
        if (!Streams)
            return receive(Evaluate(run, focus));
        var streamer = new Streamer(result, receive);
        iteration.Feed(run, focus, ref streamer);
        return !streamer.WasStopped;
    }

    public override void Write(Run run, in Focus focus, TreeBuilder tree, ref bool afterAtomic)
    {
        if (!Streams)
        {
            base.Write(run, focus, tree, ref afterAtomic);
            return;
        }

        var writer = new Writer(result, tree) { AfterAtomic = afterAtomic };
        iteration.Feed(run, focus, ref writer);
        afterAtomic = writer.AfterAtomic;
    }

    private Sequence TakeRanked(Run run, Focus focus, int count, long rows) => ranking!.Consume(run, rows, () => GatherResults(run, focus, count));

    private (Sequence Items, bool EndedEarly) GatherResults(Run run, in Focus focus, int count)
    {
        var gatherer = new Gatherer(result, count);
        bool ranToEnd = iteration.Feed(run, focus, ref gatherer);
        return (gatherer.Items.ToSequence(), !ranToEnd);
    }

    private struct Gatherer(Expr result, int wanted) : IIterationSink
    {
        public SequenceBuilder Items;

        public readonly bool WantsFew => wanted != int.MaxValue;

        public bool Accept(Run run, in Focus focus)
        {
            Items.Add(result.Evaluate(run, focus));
            return Items.Count < wanted;
        }
    }

    private struct Streamer(Expr result, PartReceiver receive) : IIterationSink
    {
        public bool WasStopped;

        public readonly bool WantsFew => false;

        public bool Accept(Run run, in Focus focus)
        {
            WasStopped = !result.Stream(run, focus, receive);
            return !WasStopped;
        }
    }

    private struct Writer(Expr result, TreeBuilder tree) : IIterationSink
    {
        public bool AfterAtomic;

        public readonly bool WantsFew => false;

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
    /// <summary>For <c>some</c>, items that must exist for it to be true.</summary>
    public Expr? Witnesses => every ? null : (iteration.Clauses[0] as ForClause)?.Source;

    /// <summary>For <c>some $s in $skus satisfies sku = $s</c>, the two sides of <c>sku = $skus</c>.</summary>
    public (Expr Key, Expr Values)? AsEquality
    {
        get
        {
            if (every || iteration.Clauses is not [ForClause loop, WhereClause { Condition: Condition test }] || Unwrap(test.Inner) is not Comparison { Operator: Operator.Equal } equal)
                return null;
            bool IsItem(Expr side) => side is LocalVariable item && item.Slot == loop.Variable.Slot;
            var values = (loop.Source as Join)?.Source ?? loop.Source;
            return IsItem(equal.Right) ? (equal.Left, values) : IsItem(equal.Left) ? (equal.Right, values) : null;
        }
    }

    public override bool Test(Run run, in Focus focus)
    {
        var stopper = default(Stopper);
        return iteration.Feed(run, focus, ref stopper) == every;
    }

    private readonly struct Stopper : IIterationSink
    {
        public bool WantsFew => true;

        public bool Accept(Run run, in Focus focus) => false;
    }
}
