using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary><c>//@name</c> as one step, so that no node is made for the elements on the way.</summary>
internal sealed class AttributesBelowStep(int offset, NodeTest test) : Step(offset, default, Yields.Nodes)
{
    public NodeTest Test => test;

    public override Sequence Apply(Run run, in Sequence input, Demand demand)
    {
        var found = run.NewList();
        for (int i = 0; i < input.Count; i++)
        {
            run.Poll();
            var node = NodeOf(run, input[i]);

            // The last hit is below an earlier input node. So is this node, if it comes before that hit.
            if (input.Order == NodeOrder.Unknown || found.Count == 0 || DocumentOrder.Compare(node, found[^1]) > 0)
                node.SelectAttributesBelow(test, found);
            SequenceBuilder.CheckSize(found.Count);
        }

        if (input.Order == NodeOrder.Unknown)
            DocumentOrder.Sort(found);
        return run.Finish(found, NodeOrder.Disjoint);
    }
}
