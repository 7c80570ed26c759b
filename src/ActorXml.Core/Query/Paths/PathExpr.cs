using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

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

    protected Node NodeOf(Run run, Item item) =>
        item.AsNode ?? throw run.At(offset).Error("XPTY0019", $"A step needs a node to start from, but found {item.TypeName}.");
}

internal sealed class PathExpr(Expr start, Step[] steps)
    : Expr(start.Offset, steps.Aggregate(start.Needs, (all, step) => all | step.Needs), steps[^1].Yields)
{
    // The last steps, as far as they only go down. The indexes can say how many nodes those lead to.
    private readonly PathPattern? _descent = DescentOf(steps);

    public Expr Start => start;

    public Step[] Steps => steps;

    /// <summary>Where it is written, if it stands for a whole path of the text.</summary>
    public TextSpan Span { get; init; }

    private int DescentStart => _descent is null ? 0 : steps.Length - _descent.Steps.Length;

    public override Sequence Evaluate(Run run, in Focus focus) => Follow(run, start.Evaluate(run, focus), Demand.All);

    public override Sequence Take(Run run, in Focus focus, int count) => Follow(run, start.Evaluate(run, focus), new Demand(count));

    public override Sequence TakeLast(Run run, in Focus focus, int count) => FollowToLast(run, start.Evaluate(run, focus), count);

    /// <summary>A single step stops at its first node anyway, but one before it would not.</summary>
    public override bool Exists(Run run, in Focus focus)
    {
        var nodes = BeforeDescent(run, focus);
        if (_descent is not { Steps.Length: > 1 } || SearchFrom(nodes) is not { } search)
            return !Descend(run, nodes, Demand.Any).IsEmpty;

        List<Node> found = [];
        search.Find(ValueRange.Presence, found, limit: 1, inOrder: false);
        run.Explanation?.Answered(Span, $"index: the first {_descent.Key.Local} on the path is enough");
        return found.Count > 0;
    }

    public override int Count(Run run, in Focus focus)
    {
        var nodes = BeforeDescent(run, focus);
        if (SearchFrom(nodes)?.Count(ValueRange.Presence) is not { } count)
            return Descend(run, nodes, Demand.All).Count;
        run.Explanation?.Answered(Span, $"index: {count:N0} counted without visiting them");
        return checked((int)count);
    }

    public Sequence Follow(Run run, Sequence nodes, Demand demand) => Follow(run, nodes, 0, steps.Length, demand);

    /// <summary>The last so many nodes of the path, or all.</summary>
    public Sequence FollowToLast(Run run, Sequence nodes, int count)
    {
        nodes = Follow(run, nodes, 0, steps.Length - 1, Demand.All);
        return (steps[^1] as AxisStep)?.ApplyFromEnd(run, nodes, count) ?? Follow(run, nodes, steps.Length - 1, steps.Length, Demand.All);
    }

    private static PathPattern? DescentOf(Step[] steps) =>
        Selection.CountPlainAtEnd(steps) is > 0 and var count && new PathPattern([.. steps[^count..].Select(step => Selection.PatternOf(step)!.Value)], []) is { IsSearchable: true } pattern ? pattern : null;

    private Sequence Follow(Run run, Sequence nodes, int from, int to, Demand demand)
    {
        for (int i = from; i < to && !nodes.IsEmpty; i++)
        {
            if (i + 1 < to && (steps[i + 1] as SiblingFilterStep)?.ApplyAfter(run, steps[i], nodes) is { } ofOneList)
                (nodes, i) = (ofOneList, i + 1);
            else
                nodes = steps[i].Apply(run, nodes, i == to - 1 ? demand : Demand.All);
        }

        return nodes;
    }

    private Sequence BeforeDescent(Run run, in Focus focus) => Follow(run, start.Evaluate(run, focus), 0, DescentStart, Demand.All);

    private Sequence Descend(Run run, in Sequence nodes, Demand demand) => Follow(run, nodes, DescentStart, steps.Length, demand);

    private NodeSearch? SearchFrom(in Sequence nodes) =>
        _descent is not null && nodes is { Count: 1, First.AsNode: StoredItem node } && !node.HasFewRecords() ? new(node, _descent) : null;
}

/// <summary>A step that is any expression, evaluated for each node.</summary>
internal sealed class ExpressionStep(Expr body) : Step(body.Offset, body.Needs, body.Yields)
{
    public Expr Body => body;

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
