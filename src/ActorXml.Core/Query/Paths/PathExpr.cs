namespace ActorXml.Core.Query;

/// <summary>How much of a step's result is wanted: the first so many nodes, or any one node.</summary>
internal readonly record struct Demand(int Count, bool InOrder = true)
{
    public static Demand All => new(int.MaxValue);

    public static Demand Any => new(1, InOrder: false);
}

/// <summary>What follows a slash. Its needs do not include the focus, since the path supplies that.</summary>
internal abstract class Step(int offset, Needs needs, Yields yields)
{
    public int Offset => offset;

    public Needs Needs { get; } = needs.Without(Need.Focus);

    public Yields Yields => yields;

    public abstract Sequence Apply(Run run, in Sequence input, Demand demand);

    protected Documents.Node NodeOf(Run run, Item item) =>
        item.AsNode ?? throw run.At(offset).Error("XPTY0019", $"A step needs a node to start from, but found {item.TypeName}.");
}

internal sealed class PathExpr(Expr start, Step[] steps)
    : Expr(start.Offset, steps.Aggregate(start.Needs, (all, step) => all | step.Needs), steps[^1].Yields)
{
    public Expr Start => start;

    public Step[] Steps => steps;

    public override Sequence Evaluate(Run run, in Focus focus) => Follow(run, start.Evaluate(run, focus), Demand.All);

    public override Sequence Take(Run run, in Focus focus, int count) => Follow(run, start.Evaluate(run, focus), new Demand(count));

    public override bool Exists(Run run, in Focus focus) => !Follow(run, start.Evaluate(run, focus), Demand.Any).IsEmpty;

    public Sequence Follow(Run run, Sequence nodes, Demand demand)
    {
        for (int i = 0; i < steps.Length && !nodes.IsEmpty; i++)
            nodes = steps[i].Apply(run, nodes, i == steps.Length - 1 ? demand : Demand.All);
        return nodes;
    }
}

/// <summary>A step that is any expression, evaluated for each node.</summary>
internal sealed class ExpressionStep(Expr body) : Step(body.Offset, body.Needs, body.Yields)
{
    public override Sequence Apply(Run run, in Sequence input, Demand demand)
    {
        var results = default(SequenceBuilder);
        for (int i = 0; i < input.Count; i++)
        {
            run.Poll();
            results.Add(body.Evaluate(run, new Focus(Item.Of(NodeOf(run, input[i])), i + 1, input.Count)));
        }

        var all = results.ToSequence();
        return all.IsNodeSet ? DocumentOrder.Sort(all)
            : all.Items().Any(item => item.IsNode) ? throw body.Error(run, "XPTY0018", "The last step of a path gives both nodes and atomic values.")
            : all;
    }
}
