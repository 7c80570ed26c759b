using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>A node of the namespace axis: one prefix that is in scope at one element.</summary>
internal sealed class NamespaceNode(Node element, string prefix, string uri) : Node
{
    public override NodeKind Kind => NodeKind.Namespace;

    public override QName Name { get; } = new(prefix);

    public override string StringValue => uri;

    public override Node Parent => element;

    public override Node Root => element.Root;

    public override long TreeOrder => element.TreeOrder;

    /// <summary>The namespace axis, in the order of the prefixes.</summary>
    public static List<NamespaceNode> Of(Node node) =>
        node.Kind != NodeKind.Element ? [] :
        [
            .. node.NamespacesInScope()
                .Append(new("xml", QName.XmlUri))
                .OrderBy(binding => binding.Key, StringComparer.Ordinal)
                .Select(binding => new NamespaceNode(node, binding.Key, binding.Value)),
        ];

    public override void Select(Axis axis, NodeTest test, List<Node> found, int limit = int.MaxValue)
    {
        int before = found.Count;
        if (axis is Axis.Self or Axis.DescendantOrSelf or Axis.AncestorOrSelf && limit > 0 && test.Matches(Kind, Name))
            found.Add(this);
        if (axis is Axis.Following)
            From(Axis.Descendant);
        if (axis is Axis.Following or Axis.Preceding)
            From(axis);
        if (axis is Axis.Parent or Axis.Ancestor or Axis.AncestorOrSelf)
            From(axis == Axis.Parent ? Axis.Self : Axis.AncestorOrSelf);

        void From(Axis ofElement)
        {
            if (found.Count - before < limit)
                element.Select(ofElement, test, found, limit == int.MaxValue ? limit : limit - (found.Count - before));
        }
    }

    public override Node? ElementById(string id) => element.ElementById(id);

    public override IReadOnlyDictionary<string, string> NamespacesInScope() => element.NamespacesInScope();

    public override INodeStream Read() => MemoryTree.Leaf(Kind, Name, uri).Read();

    /// <summary>Takes any node of the tree: namespace nodes directly follow their element.</summary>
    public override int CompareInTree(Node other) =>
        other is not NamespaceNode peer ? (element.CompareInTree(other) is var order and not 0 ? order : 1)
        : element.CompareInTree(peer.Parent) is var byElement and not 0 ? byElement
        : string.CompareOrdinal(Name.Local, peer.Name.Local);

    public override bool Equals(object? obj) => obj is NamespaceNode other && Name == other.Name && element.Equals(other.Parent);

    public override int GetHashCode() => HashCode.Combine(element, Name);
}
