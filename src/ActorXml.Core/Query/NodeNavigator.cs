using System.Xml;
using System.Xml.XPath;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>A read-only cursor over nodes, for XSLT and the XPath of System.Xml.</summary>
internal sealed class NodeNavigator : XPathNavigator
{
    private static readonly NodeTest AnyAttribute = new(NodeKind.Attribute);
    private static readonly Comparer<Node> InOrder = Comparer<Node>.Create((one, other) => one.CompareInTree(other));

    private readonly XmlNameTable _names;
    private Node _node;
    private List<Node>? _found;

    // Those of the element whose attributes were last walked.
    private Node[]? _attributes;

    public NodeNavigator(Node node)
        : this(node, new NameTable())
    {
    }

    private NodeNavigator(Node node, XmlNameTable names)
    {
        _node = node;
        _names = names;
    }

    public override XmlNameTable NameTable => _names;

    public override string BaseURI => "";

    public override string LocalName => _names.Add(_node.Name.Local);

    public override string Name => _names.Add(_node.Name.ToString());

    public override string NamespaceURI => _names.Add(_node.Name.Uri);

    public override string Prefix => _names.Add(_node.Name.Prefix);

    public override string Value => _node.StringValue;

    public override bool IsEmptyElement => _node.Kind == NodeKind.Element && First(Axis.Child, NodeTest.Any) is null;

    // Text that is all white space is of type Text too. Telling the two apart would read every text node that a step passes.
    public override XPathNodeType NodeType => _node.Kind switch
    {
        NodeKind.Document => XPathNodeType.Root,
        NodeKind.Element => XPathNodeType.Element,
        NodeKind.Attribute => XPathNodeType.Attribute,
        NodeKind.Namespace => XPathNodeType.Namespace,
        NodeKind.Comment => XPathNodeType.Comment,
        NodeKind.ProcessingInstruction => XPathNodeType.ProcessingInstruction,
        _ => XPathNodeType.Text,
    };

    public override XPathNavigator Clone() => new NodeNavigator(_node, _names) { _attributes = _attributes };

    public override bool IsSamePosition(XPathNavigator other) => other is NodeNavigator peer && _node.Equals(peer._node);

    public override XmlNodeOrder ComparePosition(XPathNavigator? nav) =>
        nav is not NodeNavigator peer || peer._node.TreeOrder != _node.TreeOrder
            ? XmlNodeOrder.Unknown
            : DocumentOrder.Compare(_node, peer._node) switch { < 0 => XmlNodeOrder.Before, 0 => XmlNodeOrder.Same, _ => XmlNodeOrder.After };

    public override bool MoveTo(XPathNavigator other) => other is NodeNavigator peer && Move(peer._node);

    public override void MoveToRoot() => _node = _node.Root;

    public override bool MoveToParent() => Move(_node.Parent);

    public override bool MoveToFirstChild() => Move(First(Axis.Child, NodeTest.Any));

    public override bool MoveToNext() => Move(First(Axis.FollowingSibling, NodeTest.Any));

    public override bool MoveToPrevious() => Move(First(Axis.PrecedingSibling, NodeTest.Any));

    public override bool MoveToId(string id) => Move(_node.ElementById(id));

    public override bool MoveToFirstAttribute() => Move(First(Axis.Attribute, AnyAttribute));

    public override bool MoveToAttribute(string localName, string namespaceURI) =>
        Move(First(Axis.Attribute, new NodeTest(NodeKind.Attribute, namespaceURI, localName)));

    public override bool MoveToNextAttribute()
    {
        if (_node is not { Kind: NodeKind.Attribute, Parent: { } element })
            return false;
        if (_attributes is not [var first, ..] || !element.Equals(first.Parent))
            _attributes = [.. Select(element, Axis.Attribute, AnyAttribute, int.MaxValue)];
        return Move(_attributes.ElementAtOrDefault(Array.BinarySearch(_attributes, _node, InOrder) + 1));
    }

    public override bool MoveToFirstNamespace(XPathNamespaceScope namespaceScope) => Move(Namespaces(_node, namespaceScope).FirstOrDefault());

    public override bool MoveToNextNamespace(XPathNamespaceScope namespaceScope) =>
        _node is NamespaceNode current && Move(Namespaces(current.Parent, namespaceScope).FirstOrDefault(next => next.CompareInTree(current) > 0));

    private static IEnumerable<NamespaceNode> Namespaces(Node element, XPathNamespaceScope scope)
    {
        var inherited = scope == XPathNamespaceScope.Local && element.Parent is { Kind: NodeKind.Element } parent ? parent.NamespacesInScope() : null;
        return NamespaceNode.Of(element).Where(binding => scope == XPathNamespaceScope.All
            || (binding.Name.Local != "xml" && inherited?.GetValueOrDefault(binding.Name.Local) != binding.StringValue));
    }

    private Node? First(Axis axis, NodeTest test) => Select(_node, axis, test, 1) is [var first] ? first : null;

    private List<Node> Select(Node from, Axis axis, NodeTest test, int limit)
    {
        (_found ??= []).Clear();
        from.Select(axis, test, _found, limit);
        return _found;
    }

    private bool Move(Node? target)
    {
        _node = target ?? _node;
        return target is not null;
    }
}
