using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

internal sealed class FilterExpr(Expr source, Predicates predicates) : Expr(source.Offset, source.Needs | predicates.Needs, source.Yields)
{
    private const int FewNodes = 64;

    public Expr Source => source;

    public Predicates Predicates => predicates;

    public override bool Streams => !predicates.AskForSize;

    public override bool IsSorted { get; } = source.IsSorted;

    public override Sequence Evaluate(Run run, in Focus focus) => Take(run, focus, int.MaxValue);

    public override bool Stream(Run run, in Focus focus, PartReceiver receive) =>
        !UsesSieve(run) ? receive(Evaluate(run, focus))
        : TakeWindow(run, focus) is { } window ? receive(window)
        : Sift(run, focus, receive);

    public override Sequence Take(Run run, in Focus focus, int count)
    {
        if (TakeWindow(run, focus) is { } window)
            return window;
        if (run.HasLargeDocuments && source.Streams && UsesSieve(run))
            return Gather(run, focus, count);
        var items = predicates.InputNeeded(run, count) is ( > 0 and < int.MaxValue and var needed, true) ? source.Take(run, focus, needed)
            : predicates.InputNeededFromEnd(run) is { } last ? source.TakeLast(run, focus, last)
            : source.Evaluate(run, focus);
        return run.IsXPath1 && items.Count == 1 && !items.IsNodeSet
            ? throw Error(run, ErrorCodes.Type, "In XPath 1.0 a predicate can only filter a node-set.")
            : predicates.Apply(run, items, count);
    }

    /// <summary>The result, if the predicates keep only a few positions far along a path that can jump there.</summary>
    private Sequence? TakeWindow(Run run, in Focus focus)
    {
        if (source is not PathExpr path || predicates.Window(run, null) is not ( > FewNodes and var skipped, var length) || run.AreTooManyToList(length))
            return null;
        return path.TakeAfter(run, focus, skipped, length) is { } nodes ? (Sequence?)predicates.ApplyToWindow(run, nodes, skipped, null) : null;
    }

    /// <summary>In XPath 1.0, a source that may be no node-set is checked whole.</summary>
    private bool UsesSieve(Run run) => (source.Streams || source is RangeExpr) && (!run.IsXPath1 || source.Yields == Yields.Nodes) && predicates.AreWorthASieve(run);

    private bool Sift(Run run, in Focus focus, PartReceiver receive)
    {
        var sieve = new Sieve(run, predicates);
        bool wasStopped = false;
        source.Stream(run, focus, part => sieve.Sift(part, receive, out wasStopped));
        return !wasStopped;
    }
}

/// <summary>
/// Filters nodes with positions counted among those of the same parent. With it, <c>//x[1]</c> can take the x elements
/// from an index instead of visiting every node to ask for its children.
/// </summary>
internal sealed class SiblingFilterStep(int offset, Predicates predicates, int? memory = null) : Step(offset, predicates.Needs, Yields.Nodes)
{
    public override bool CanStream => true;

    /// <summary>Whether it may want so many nodes of a list that it is no use to read the list from its ends.</summary>
    public bool PrefersStream(Run run) => predicates.AreWorthASieve(run) && !(predicates.Window(run, null) is var (_, length) && !run.AreTooManyToList(length));

    public override StepStream NewStream(Run run, Demand demand, PartReceiver next) =>
        predicates.AskForSize ? new SiblingListStream(run, this, next) : new SiblingSieveStream(run, predicates, next);

    /// <summary>Takes a step to descendants and then this one, if they all stand in one list, which can then be read from its ends. Otherwise null.</summary>
    public Sequence? ApplyAfter(Run run, Step down, in Sequence input) =>
        down is AxisStep { Axis: Axis.Descendant, Predicates: null, Test: var test } && input is { Count: 1, First.AsNode: StoredItem start }
        && !start.HasFewRecords() && NodeSearch.OnlyParentOf(start, test) is { } parent
            ? new AxisStep(Offset, Axis.Child, test, predicates).Apply(run, Item.Of(parent), Demand.All)
            : null;

    public override Sequence Apply(Run run, in Sequence input, Demand demand)
    {
        if (input.Count == 1)
            return predicates.Apply(run, input);

        List<Node> kept = [];
        foreach (var siblings in ListsOf(run, input))
        {
            run.Poll();
            foreach (var item in predicates.Apply(run, siblings))
                kept.Add(item.AsNode!);
            if (!demand.InOrder && kept.Count >= demand.Count)
                break;
        }

        DocumentOrder.Sort(kept);
        return Sequence.Of(kept, input.Order);
    }

    /// <summary>A loop that asks for one position after another comes with the same nodes each time, and groups them once.</summary>
    private Sequence[] ListsOf(Run run, in Sequence input)
    {
        if (memory is { } known && run.Memory(known) is { Index: Sequence[] earlier } entry && input.IsSameList(entry.Value))
            return earlier;
        Sequence[] lists = [.. input.Items().Select(item => item.AsNode!).GroupBy(node => node.Parent).Select(siblings => Sequence.Of(siblings.ToList(), NodeOrder.Disjoint))];
        if (memory is { } place)
            (run.Memory(place).Value, run.Memory(place).Index) = (input, lists);
        return lists;
    }
}
