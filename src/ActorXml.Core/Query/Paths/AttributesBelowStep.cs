using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary><c>//@name</c> as one step, so that no node is made for the elements on the way.</summary>
internal sealed class AttributesBelowStep(int offset, NodeTest test) : DownwardStep(offset, default, Yields.Nodes)
{
    public NodeTest Test => test;

    public override bool CoversNestedInput => true;

    public override Node? SelectPart(Node node, List<Node> found, Node? after) => node.SelectAttributesBelow(test, found, after);

    public override Sequence Apply(Run run, in Sequence input, Demand demand)
    {
        var found = run.NewList();
        for (int i = 0; i < input.Count; i++)
        {
            run.Poll();
            var node = NodeOf(run, input[i]);

            // The last hit is below an earlier input node. So is this node, if it comes before that hit.
            if (input.Order == NodeOrder.Unknown || found.Count == 0 || DocumentOrder.Compare(node, found[^1]) > 0)
                SelectAll(node, found);
        }

        if (input.Order == NodeOrder.Unknown)
            DocumentOrder.Sort(found);
        return run.Finish(found, NodeOrder.Disjoint);
    }

    private void SelectAll(Node node, List<Node> found)
    {
        var after = SelectPart(node, found, null);
        while (after is not null)
            after = SelectPart(node, found, after);
    }
}
