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

    /// <summary>Whether it can take nodes that come in parts, provided that those are in document order.</summary>
    public virtual bool CanStream => false;

    public abstract Sequence Apply(Run run, in Sequence input, Demand demand);

    public virtual StepStream NewStream(Run run, Demand demand, PartReceiver next) => throw new NotSupportedException();

    protected Node NodeOf(Run run, Item item) =>
        item.AsNode ?? throw run.At(offset).Error("XPTY0019", $"A step needs a node to start from, but found {item.TypeName}.");
}

/// <summary>A step that can give what lies below a node a part at a time.</summary>
internal abstract class DownwardStep(int offset, Needs needs, Yields yields) : Step(offset, needs, yields)
{
    public override bool CanStream => true;

    /// <summary>Whether what it finds for a node includes all that it would find for those below.</summary>
    public abstract bool CoversNestedInput { get; }

    public override StepStream NewStream(Run run, Demand demand, PartReceiver next) => new DownwardStepStream(run, this, demand, next);

    public virtual bool SelectsInParts(Run run, Demand demand) => true;

    /// <summary>See <see cref="Node.SelectPart"/>. Its predicates are left to the sieve.</summary>
    public abstract Node? SelectPart(Node node, List<Node> found, Node? after);

    /// <summary>Null if it has no predicates.</summary>
    public virtual Sieve? NewSieve(Run run) => null;
}

internal sealed partial class PathExpr(Expr start, Step[] steps)
    : Expr(start.Offset, steps.Aggregate(start.Needs, (all, step) => all | step.Needs), steps[^1].Yields)
{
    // The last steps, as far as they only go down. The indexes can say how many nodes those lead to.
    private readonly PathPattern? _descent = DescentOf(steps);

    public Expr Start => start;

    public Step[] Steps => steps;

    /// <summary>Where it is written, if it stands for a whole path of the text.</summary>
    public TextSpan Span { get; init; }

    private int DescentStart => _descent is null ? 0 : steps.Length - _descent.Steps.Length;

    public override Sequence Evaluate(Run run, in Focus focus) => Select(run, focus, steps.Length, Demand.All);

    public override Sequence Take(Run run, in Focus focus, int count) => Select(run, focus, steps.Length, new Demand(count));

    public override Sequence TakeLast(Run run, in Focus focus, int count) => FollowToLast(run, start.Evaluate(run, focus), count);

    /// <summary>A single step stops at its first node anyway, but one before it would not.</summary>
    public override bool Exists(Run run, in Focus focus)
    {
        if (BeforeDescent(run, focus) is not { } nodes)
            return !Select(run, focus, steps.Length, Demand.Any).IsEmpty;
        if (_descent is not { Steps.Length: > 1 } || SearchFrom(nodes) is not { } search)
            return !Descend(run, nodes, Demand.Any).IsEmpty;

        List<Node> found = [];
        search.Find(ValueRange.Presence, found, limit: 1, inOrder: false);
        run.Explanation?.Answered(Span, $"index: the first {_descent.Key.Local} on the path is enough");
        return found.Count > 0;
    }

    public override int Count(Run run, in Focus focus)
    {
        if (BeforeDescent(run, focus) is not { } nodes)
            return CountParts(run, focus);
        if (SearchFrom(nodes)?.Count(ValueRange.Presence) is not { } count)
            return CountList(run, nodes) ?? CountFrom(run, nodes, DescentStart);
        run.Explanation?.Answered(Span, $"index: {count:N0} counted without visiting them");
        return checked((int)count);
    }

    public Sequence Follow(Run run, Sequence nodes, Demand demand) => Follow(run, nodes, 0, steps.Length, demand);

    /// <summary>Some nodes far along the path, if its last step starts from one node and can jump to them.</summary>
    public Sequence? TakeAfter(Run run, in Focus focus, int skipped, int count)
    {
        if (steps[^1] is not AxisStep { Predicates: null } step || SoleStartOfLastStep(run, start.Evaluate(run, focus), 0) is not { } node)
            return null;
        List<Node> found = [];
        return node.TrySelectAfter(step.Axis, step.Test, skipped, found, count) ? (Sequence?)Sequence.Of(found, NodeOrder.Sorted) : null;
    }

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
        long mark = run.Budget.Loose;
        for (int i = from; i < to && !nodes.IsEmpty; i++)
        {
            if (run.HasLargeDocuments && EndOfStream(run, i, to) is var end && SavesAList(i, end) && TrySort(ref nodes, i))
                (nodes, i) = (GatherFrom(run, nodes, i, end, end == to ? demand : Demand.All), end - 1);
            else if (i + 1 < to && (steps[i + 1] as SiblingFilterStep)?.ApplyAfter(run, steps[i], nodes) is { } ofOneList)
                (nodes, i) = (ofOneList, i + 1);
            else if (run.HasLargeDocuments && i + 1 < to && steps[i + 1] is SiblingFilterStep && TrySort(ref nodes, i))
                (nodes, i) = (GatherFrom(run, nodes, i, i + 2, Demand.All), i + 1);
            else
                nodes = steps[i].Apply(run, nodes, i == to - 1 ? demand : Demand.All);
            run.Budget.ReleaseTo(mark, nodes);
        }

        return nodes;
    }

    private int? CountList(Run run, in Sequence nodes) =>
        steps[^1] is AxisStep { Predicates: null, Axis: Axis.Child or Axis.FollowingSibling or Axis.PrecedingSibling } step
            ? SoleStartOfLastStep(run, nodes, DescentStart)?.CountQuickly(step.Axis, step.Test)
            : null;

    private Node? SoleStartOfLastStep(Run run, in Sequence nodes, int from) => Follow(run, nodes, from, steps.Length - 1, new Demand(2)) is { Count: 1 } only ? only.First.AsNode : null;

    private Sequence Descend(Run run, in Sequence nodes, Demand demand) => Follow(run, nodes, DescentStart, steps.Length, demand);

    private NodeSearch? SearchFrom(in Sequence nodes) =>
        _descent is not null && nodes is { Count: 1, First.AsNode: StoredItem node } && !node.HasFewRecords() ? new(node, _descent) : null;
}

/// <summary>A step that is any expression, evaluated for each node.</summary>
internal sealed class ExpressionStep(Expr body) : Step(body.Offset, body.Needs, body.Yields)
{
    public Expr Body => body;

    public override bool CanStream => !body.Needs.Has(Need.Size);

    public override StepStream NewStream(Run run, Demand demand, PartReceiver next) => new ExpressionStepStream(run, this, next);

    public QueryException MixedResults(Run run) => body.Error(run, "XPTY0018", "The last step of a path gives both nodes and atomic values.");

    public override Sequence Apply(Run run, in Sequence input, Demand demand)
    {
        var results = default(SequenceBuilder);
        for (int i = 0; i < input.Count; i++)
        {
            run.Poll();
            long mark = run.Budget.Loose;
            results.Add(body.Evaluate(run, new Focus(Item.Of(NodeOf(run, input[i])), i + 1, input.Count)));
            run.Budget.ReleaseTo(mark);
        }

        var all = results.ToSequence();
        return all.IsNodeSet ? DocumentOrder.Sort(all)
            : all.Items().Any(item => item.IsNode) ? throw MixedResults(run)
            : all;
    }
}
