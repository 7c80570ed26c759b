using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>Counts positions among siblings, for nodes that come in document order. It has a sieve for each list that is not over yet.</summary>
internal sealed class SiblingSieveStream(Run run, Predicates predicates, PartReceiver next) : StepStream
{
    private readonly Stack<(Node Parent, Sieve Sieve)> _lists = [];

    public override bool Accept(Sequence part)
    {
        foreach (var item in part)
        {
            if (SieveOf(item.AsNode!).Passes(item) && !next(item))
                return false;
        }

        return true;
    }

    private Sieve SieveOf(Node node)
    {
        while (_lists.TryPeek(out var open) && !IsWithin(node, open.Parent))
            _lists.Pop();
        var parent = node.Parent!;
        if (!_lists.TryPeek(out var innermost) || !innermost.Parent.Equals(parent))
            _lists.Push(innermost = (parent, new(run, predicates)));
        return innermost.Sieve;
    }
}

/// <summary>The same where a predicate asks for <c>last()</c>. It keeps a list, with those within it, until the list is over.</summary>
internal sealed class SiblingListStream(Run run, SiblingFilterStep step, PartReceiver next) : StepStream
{
    private List<Node> _nodes = [];
    private Node? _parent;

    public override bool Accept(Sequence part)
    {
        foreach (var item in part)
        {
            var node = item.AsNode!;
            if (_parent is not null && !IsWithin(node, _parent) && !Finish())
                return false;
            _parent ??= node.Parent;
            _nodes.AddWithinLimit(node);
        }

        return true;
    }

    public override bool Finish()
    {
        long mark = run.Budget.Loose;
        var nodes = Sequence.Of(_nodes, NodeOrder.Sorted);
        _nodes = [];
        _parent = null;
        bool goesOn = nodes.IsEmpty || next(step.Apply(run, nodes, Demand.All));
        run.Budget.ReleaseTo(mark);
        return goesOn;
    }
}
