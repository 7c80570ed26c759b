using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>The long child lists and tags of a <see cref="MemoryTree"/> that a query has asked into, kept so that a loop walks each only once.</summary>
internal sealed class MemoryLists
{
    private readonly Dictionary<(MemoryNode Parent, NodeTest Test), List<Node>> _children = [];
    private readonly Dictionary<MemoryNode, Dictionary<(string Uri, string Local), Node>> _attributes = [];

    public List<Node> ChildrenOf(MemoryNode parent, NodeTest test)
    {
        if (!_children.TryGetValue((parent, test), out var children))
            parent.Select(Axis.Child, test, _children[(parent, test)] = children = []);
        return children;
    }

    public Node? AttributeOf(MemoryNode element, string uri, string local)
    {
        if (!_attributes.TryGetValue(element, out var byName))
        {
            List<Node> all = [];
            element.Select(Axis.Attribute, NodeTest.Any, all);
            _attributes[element] = byName = all.ToDictionary(attribute => (attribute.Name.Uri, attribute.Name.Local));
        }

        return byName.GetValueOrDefault((uri, local));
    }
}
