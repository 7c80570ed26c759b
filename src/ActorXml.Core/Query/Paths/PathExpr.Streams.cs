namespace ActorXml.Core.Query;

// In large documents, a run of steps that can stream is a chain of StepStreams, and no list stands between them.
internal sealed partial class PathExpr
{
    /// <summary>Each stream of a chain calls the next, so a longer one would need much of the stack.</summary>
    private const int LongestChain = 16;

    public override bool Streams => Steps[^1].CanStream;

    public override bool IsSorted => Steps[^1] is not ExpressionStep;

    public override bool Stream(Run run, in Focus focus, PartReceiver receive) => StreamsFromStart(run, Steps.Length)
        ? StreamThrough(run, focus, Steps.Length, Demand.All, receive)
        : StreamFrom(run, Start.Evaluate(run, focus), 0, receive);

    /// <summary>Streams the rest of the path, for nodes that the steps before have given.</summary>
    public bool StreamFrom(Run run, Sequence nodes, int from, PartReceiver receive)
    {
        if (!run.HasLargeDocuments)
            return receive(Follow(run, nodes, from, Steps.Length, Demand.All));
        int first = Steps.Length;
        while (first > from && EndOfStream(run, first - 1, Steps.Length) == Steps.Length)
            first--;
        if (first > from && first < Steps.Length && Steps[first] is SiblingFilterStep)
            first++;
        nodes = Follow(run, nodes, from, first, Demand.All);
        return first < Steps.Length && TrySort(ref nodes, first)
            ? StreamSteps(run, nodes, first, Steps.Length, Demand.All, receive)
            : receive(Follow(run, nodes, first, Steps.Length, Demand.All));
    }

    private static bool Finish(StepStream[] chain) => Array.TrueForAll(chain, stream => stream.Finish());

    /// <summary>
    /// The nodes before its last plain steps, from which a search may start if there is only one. Null if the path is better streamed,
    /// because they may be too many to list.
    /// </summary>
    private Sequence? BeforeDescent(Run run, in Focus focus)
    {
        if (!run.HasLargeDocuments || (DescentStart == 0 && !Start.Streams))
            return Select(run, focus, DescentStart, Demand.All);
        if (_descent is null)
            return null;
        var firstTwo = DescentStart == 0 ? Start.Take(run, focus, 2) : Select(run, focus, DescentStart, new Demand(2));
        return firstTwo.Count <= 1 ? firstTwo : null;
    }

    /// <summary>What the steps up to one of them give.</summary>
    private Sequence Select(Run run, in Focus focus, int to, Demand demand)
    {
        if (!StreamsFromStart(run, to))
            return Follow(run, Start.Evaluate(run, focus), 0, to, demand);
        var gatherer = new PartGatherer(demand.Count);
        StreamThrough(run, focus, to, demand, gatherer.Add);
        return gatherer.ToSequence(OrderAfter(to));
    }

    private Sequence GatherFrom(Run run, in Sequence nodes, int from, int to, Demand demand)
    {
        var gatherer = new PartGatherer(demand.Count);
        StreamSteps(run, nodes, from, to, demand, gatherer.Add);
        return gatherer.ToSequence(OrderAfter(to));
    }

    private int CountFrom(Run run, in Sequence nodes, int from)
    {
        if (!run.HasLargeDocuments)
            return Follow(run, nodes, from, Steps.Length, Demand.All).Count;
        long count = 0;
        StreamFrom(run, nodes, from, part => (count += part.Count) >= 0);
        return checked((int)count);
    }

    private NodeOrder OrderAfter(int to) => Steps[to - 1] is ExpressionStep ? NodeOrder.Unknown : NodeOrder.Sorted;

    private bool StreamsFromStart(Run run, int to) => run.HasLargeDocuments && to > 0 && Start is { Streams: true, IsSorted: true } && EndOfStream(run, 0, to) == to;

    /// <summary>Where the longest chain from a step ends. It leaves out a step whose nodes the next may find from the ends of their list.</summary>
    private int EndOfStream(Run run, int from, int to)
    {
        int end = from;
        while (end < to && end - from < LongestChain && Steps[end].CanStream && !(end + 1 < to && Steps[end + 1] is SiblingFilterStep siblings && !siblings.PrefersStream(run)))
        {
            if (Steps[end++] is ExpressionStep)
                break;
        }

        return end;
    }

    private bool SavesAList(int from, int to) => to - from > 1 || (to > from && Steps[from] is AxisStep { Predicates: not null });

    /// <summary>False if the items are not all nodes, or if the step could tell that they had been sorted.</summary>
    private bool TrySort(ref Sequence nodes, int step)
    {
        if (!nodes.IsNodeSet || (nodes.Order == NodeOrder.Unknown && Steps[step] is ExpressionStep))
            return false;
        nodes = DocumentOrder.Sort(nodes);
        return true;
    }

    private bool StreamThrough(Run run, in Focus focus, int to, Demand demand, PartReceiver receive)
    {
        var chain = Chain(run, 0, to, demand, receive);
        return Start.Stream(run, focus, chain[0].Accept) && Finish(chain);
    }

    private bool StreamSteps(Run run, in Sequence nodes, int from, int to, Demand demand, PartReceiver receive)
    {
        var chain = Chain(run, from, to, demand, receive);
        return chain[0].Accept(nodes) && Finish(chain);
    }

    private StepStream[] Chain(Run run, int from, int to, Demand demand, PartReceiver receive)
    {
        run.EnsureStack(Offset);
        var chain = new StepStream[to - from];
        chain[^1] = Steps[to - 1].NewStream(run, demand, receive);
        for (int i = chain.Length - 2; i >= 0; i--)
            chain[i] = Steps[from + i].NewStream(run, Demand.All, chain[i + 1].Accept);
        return chain;
    }
}
