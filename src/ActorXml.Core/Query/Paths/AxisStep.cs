using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

internal sealed class AxisStep(int offset, Axis axis, NodeTest test, Predicates? predicates = null)
    : DownwardStep(offset, predicates?.Needs ?? default, Yields.Nodes)
{
    private const int BatchGrowth = 4, FewNodes = 64;
    private const int FirstCompaction = 64 * 1024;

    public Axis Axis => axis;

    public NodeTest Test => test;

    public Predicates? Predicates => predicates;

    public override bool CanStream => axis is Axis.Child or Axis.Descendant or Axis.DescendantOrSelf or Axis.Attribute or Axis.Self;

    public override bool CoversNestedInput => SkipsNestedInput;

    private bool IsReverse => axis >= Axis.Parent;

    private bool SkipsNestedInput => predicates is null && (axis == Axis.Descendant || (axis == Axis.DescendantOrSelf && test.Kind == NodeKind.Element));

    public override Sequence Apply(Run run, in Sequence input, Demand demand)
    {
        bool overlaps = predicates is null && axis is Axis.FollowingSibling or Axis.PrecedingSibling && input is { Count: > FewNodes, Order: not NodeOrder.Unknown };
        return ApplyToEach(run, overlaps && demand.InOrder ? OutermostOfEachList(input) : input, demand);
    }

    private Sequence ApplyToEach(Run run, in Sequence input, Demand demand)
    {
        var order = OrderAfter(input);
        bool stopsEarly = !demand.InOrder || (order != NodeOrder.Unknown && !IsReverse);
        int wanted = stopsEarly ? demand.Count : int.MaxValue;
        var found = run.NewList();
        long compactAt = FirstCompaction;
        for (int i = 0; i < input.Count && found.Count < wanted; i++)
        {
            run.Poll();
            var node = NodeOf(run, input[i]);
            if (input.Order != NodeOrder.Unknown && AddsNothing(node, input, i, found))
                continue;
            int before = found.Count;
            Select(run, node, found, wanted == int.MaxValue ? wanted : wanted - before);
            if (IsReverse)
                found.Reverse(before, found.Count - before);

            // Axes from many nodes can overlap almost wholly, so repeats are dropped before they fill the memory.
            if (order == NodeOrder.Unknown && found.Count > compactAt)
            {
                DocumentOrder.Sort(found);
                compactAt = Math.Max(compactAt, found.Count * 2L);
            }
        }

        if (order == NodeOrder.Unknown)
            DocumentOrder.Sort(found);
        return run.Finish(found, order == NodeOrder.Unknown ? NodeOrder.Sorted : order);
    }

    public override StepStream NewStream(Run run, Demand demand, PartReceiver next) =>
        axis is Axis.Attribute or Axis.Self ? new PlainStepStream(run, this, demand, next) : base.NewStream(run, demand, next);

    /// <summary>A step that needs only its first few nodes, its last, or a few children that it can jump to, reads less if it takes just those.</summary>
    public override bool SelectsInParts(Run run, Demand demand) => predicates is null
        ? run.AreTooManyToList(demand.Count)
        : predicates.AreWorthASieve(run) && !(axis == Axis.Child && predicates.Window(run, null) is var (_, length) && !run.AreTooManyToList(length));

    public override Node? SelectPart(Node node, List<Node> found, Node? after) => node.SelectPart(axis, test, found, after);

    public override Sieve? NewSieve(Run run) => predicates is null ? null : new(run, predicates);

    /// <summary>At least the last few of its nodes, found from the end. Null if it cannot start there.</summary>
    public Sequence? ApplyFromEnd(Run run, in Sequence input, int count)
    {
        if (predicates is not null || axis is not (Axis.Child or Axis.Descendant) || input.Order != NodeOrder.Disjoint)
            return null;

        List<Node> found = [];
        for (int i = input.Count - 1; i >= 0 && found.Count < count; i--)
        {
            run.Poll();
            int before = found.Count;
            NodeOf(run, input[i]).SelectLast(axis, test, found, count - before);
            found.Reverse(before, found.Count - before);
        }

        found.Reverse();
        return Sequence.Of(found, OrderAfter(input));
    }

    /// <summary>The order of the results of all input nodes, simply put one after another.</summary>
    private NodeOrder OrderAfter(in Sequence input) => axis switch
    {
        Axis.Self => input.Order,
        Axis.Attribute or Axis.Namespace when input.Order != NodeOrder.Unknown => NodeOrder.Disjoint,
        Axis.Child when input.Order == NodeOrder.Disjoint => NodeOrder.Disjoint,
        Axis.Descendant or Axis.DescendantOrSelf when input.Order == NodeOrder.Disjoint => NodeOrder.Sorted,
        _ when SkipsNestedInput && input.Order == NodeOrder.Sorted => NodeOrder.Sorted,
        Axis.FollowingSibling or Axis.PrecedingSibling when input.Count == 1 => NodeOrder.Disjoint,
        _ => input.Count == 1 ? NodeOrder.Sorted : NodeOrder.Unknown,
    };

    /// <summary>Whether another node of a sorted input has all of this node's axis in its own.</summary>
    private bool AddsNothing(Node node, in Sequence input, int index, List<Node> found) => predicates is null && axis switch
    {
        // The last hit is below an earlier input node. So is this node, if it does not come after that hit.
        _ when SkipsNestedInput => input.Order == NodeOrder.Sorted && found.Count > 0 && DocumentOrder.Compare(node, found[^1]) <= 0,
        Axis.Following => found.Count > 0 && found[0].TreeOrder == node.TreeOrder && DocumentOrder.Compare(found[0], node) <= 0,
        Axis.Preceding => index + 1 < input.Count && input[index + 1].AsNode!.TreeOrder == node.TreeOrder,
        _ => false,
    };

    private void Select(Run run, Node node, List<Node> found, int wanted)
    {
        if (predicates is null)
        {
            Navigate(node, found, wanted);
            return;
        }

        if (axis == Axis.Descendant && wanted == int.MaxValue && predicates.AskOnlyOfEachItem)
        {
            node.Select(axis, test, FilterIn(run), found);
            return;
        }

        int? fromEnd = axis == Axis.Namespace ? null : predicates.InputNeededFromEnd(run);
        if (fromEnd is null or > FewNodes && TrySelectWindow(run, node, found, wanted))
            return;

        // If the first few nodes may be enough, look at ever larger prefixes of the axis instead of all of it.
        var (limit, isExact) = predicates.InputNeeded(run, wanted);
        int before = found.Count;
        for (long batch = isExact ? limit : (long)limit * BatchGrowth; ; batch *= BatchGrowth)
        {
            int asked = (int)Math.Min(batch, int.MaxValue);
            if (fromEnd is { } last)
                node.SelectLast(axis, test, found, last);
            else
                Navigate(node, found, asked);
            bool sawAll = isExact || found.Count - before < asked;
            var candidates = Sequence.Of(before == 0 ? found : found.GetRange(before, found.Count - before), NodeOrder.Unknown);
            var kept = predicates.Apply(run, candidates, wanted, out bool isSettled);
            if (sawAll || isSettled)
            {
                for (int i = 0; i < kept.Count; i++)
                    found[before + i] = kept[i].AsNode!;
                found.RemoveRange(before + kept.Count, found.Count - before - kept.Count);
                return;
            }

            found.RemoveRange(before, found.Count - before);
        }
    }

    /// <summary>Jumps to the positions that the predicates can keep. False if that is not possible, or saves nothing.</summary>
    private bool TrySelectWindow(Run run, Node node, List<Node> found, int wanted)
    {
        int? size = predicates!.WindowNeedsSize && axis == Axis.Child ? node.CountQuickly(axis, test) : null;
        if (predicates.Window(run, size) is not var (skipped, length) || (length == int.MaxValue && wanted < int.MaxValue && size is null))
            return false;
        List<Node> window = [];
        if (!node.TrySelectAfter(axis, test, skipped, window, length))
            return false;
        foreach (var kept in predicates.ApplyToWindow(run, Sequence.Of(window, NodeOrder.Unknown), skipped, size))
            found.AddWithinLimit(kept.AsNode!);
        return true;
    }

    /// <summary>The siblings of the first node of a list that follow it include those of all the others, and likewise backwards.</summary>
    private Sequence OutermostOfEachList(in Sequence input)
    {
        var lists = input.Items().Select(item => item.AsNode!).Where(node => !node.Kind.IsInTag()).GroupBy(node => node.Parent);
        return Sequence.Of(lists.Select(list => axis == Axis.FollowingSibling ? list.First() : list.Last()).ToList(), NodeOrder.Unknown);
    }

    private Predicate<Node> FilterIn(Run run) => node => predicates!.Keep(run, Item.Of(node));

    private void Navigate(Node node, List<Node> found, int limit)
    {
        if (limit == 0)
            return;
        if (axis == Axis.Namespace)
            found.AddRange(NamespaceNode.Of(node).Where(binding => test.Matches(binding.Kind, binding.Name)).Take(limit));
        else
            node.Select(axis, test, found, limit);
    }
}
