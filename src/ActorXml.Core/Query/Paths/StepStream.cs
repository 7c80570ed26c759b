// A step that goes down from nodes in document order can pass its results on as it goes, as long as no input node lies within
// another. In //section/title, the sections that do are kept together until a node comes that lies outside them all, and
// their titles are sorted among themselves. So a path holds one part of each step, and one nest.

using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>Takes a step for nodes that arrive in parts and in document order, and hands on what it finds in that order.</summary>
internal abstract class StepStream
{
    /// <summary>False if no more is wanted.</summary>
    public abstract bool Accept(Sequence part);

    /// <summary>Hands on what it has kept back.</summary>
    public virtual bool Finish() => true;

    protected static bool IsWithin(Node later, Node earlier) => earlier.TreeOrder == later.TreeOrder && earlier.MayContain(later);
}

/// <summary>For a step whose results keep the order of its input, such as one to attributes.</summary>
internal sealed class PlainStepStream(Run run, Step step, Demand demand, PartReceiver next) : StepStream
{
    public override bool Accept(Sequence part)
    {
        run.EnsureStack(step.Offset);
        long mark = run.Budget.Loose;
        bool goesOn = next(step.Apply(run, part, demand));
        run.Budget.ReleaseTo(mark);
        return goesOn;
    }
}

/// <summary>For a step to children or descendants.</summary>
internal sealed class DownwardStepStream(Run run, DownwardStep step, Demand demand, PartReceiver next) : StepStream
{
    private const int PartSize = 256;

    // The latest input node that lies within no other, and those within it.
    private readonly List<Node> _nest = new(1);
    private List<Node> _found = [];

    public override bool Accept(Sequence part)
    {
        run.EnsureStack(step.Offset);
        foreach (var item in part)
        {
            var node = item.AsNode!;
            bool isNested = _nest is [var top, ..] && IsWithin(node, top);
            if (!isNested && !LeaveNest())
                return false;
            if (!isNested || !step.CoversNestedInput)
                _nest.AddWithinLimit(node);
        }

        return true;
    }

    public override bool Finish() => LeaveNest() && HandOn();

    private bool LeaveNest()
    {
        run.Poll();
        long mark = run.Budget.Loose;
        bool goesOn = _nest switch
        {
            [] => true,
            [var only] when step.SelectsInParts(run, demand) => StreamFrom(only),
            [var only] => Add(step.Apply(run, Item.Of(only), demand)),
            _ => Add(step.Apply(run, Sequence.Of(_nest, NodeOrder.Sorted), demand)),
        };
        _nest.Clear();
        run.Budget.ReleaseTo(mark);
        return goesOn;
    }

    private bool StreamFrom(Node node)
    {
        var sieve = step.NewSieve(run);
        Node? after = null;
        do
        {
            run.Poll();
            int before = _found.Count;
            after = step.SelectPart(node, _found, after);
            sieve?.Sift(_found, before);
            if ((after is not null || IsDue) && !HandOn())
                return false;
        }
        while (after is not null && sieve?.IsClosed != true);
        return true;
    }

    private bool IsDue => _found.Count >= Math.Min(PartSize, demand.Count);

    private bool Add(in Sequence nodes)
    {
        foreach (var item in nodes)
            _found.Add(item.AsNode!);
        return !IsDue || HandOn();
    }

    private bool HandOn()
    {
        if (_found.Count == 0)
            return true;
        long mark = run.Budget.Loose;
        var part = Sequence.Of(_found, NodeOrder.Sorted);
        _found = [];
        bool goesOn = next(part);
        run.Budget.ReleaseTo(mark);
        return goesOn;
    }
}

/// <summary>For a last step that is any expression. Values and new nodes go on at once, and other nodes wait to be sorted.</summary>
internal sealed class ExpressionStepStream : StepStream
{
    private readonly Run _run;
    private readonly ExpressionStep _step;
    private readonly PartReceiver _next, _map;
    private SequenceBuilder _nodes;
    private bool _hasValues;

    public ExpressionStepStream(Run run, ExpressionStep step, PartReceiver next)
    {
        (_run, _step, _next) = (run, step, next);
        _map = SimpleMap.Mapping(run, step.Body, step.Body is ParentConstructor or LeafConstructor ? next : TakeResults);
    }

    public override bool Accept(Sequence part) => _map(part);

    public override bool Finish() => _next(DocumentOrder.Sort(_nodes.ToSequence()));

    private bool TakeResults(Sequence results)
    {
        foreach (var item in results)
        {
            if (item.IsNode)
                _nodes.Add(item);
            _hasValues |= !item.IsNode;
        }

        return _hasValues && _nodes.Count > 0 ? throw _step.MixedResults(_run) : !_hasValues || _next(results);
    }
}
