using System.Xml;
using System.Xml.Linq;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml;

internal sealed record GetSibling(Edge Edge) : NodeCall<StoredNode?>
{
    public override StoredNode? Run(NodeScope scope) => scope.Follow(Edge);
}

internal sealed record GetChild(Index Index) : NodeCall<StoredNode?>
{
    public override StoredNode? Run(NodeScope scope)
    {
        int passed = Index.IsFromEnd ? Index.Value - 1 : Index.Value;
        return passed == 0 ? scope.Follow(Index.IsFromEnd ? Edge.Last : Edge.First)
            : scope.Node is StoredItem parent && passed > 0 ? StoredNode.Of(parent.ChildAt(passed, Index.IsFromEnd), scope)
            : null;
    }
}

internal sealed record GetChildNamed(XName Name, bool First) : NodeCall<StoredNode?>
{
    public override StoredNode? Run(NodeScope scope) => StoredNode.Of((scope.Node as StoredItem)?.ChildNamed(LinqNames.ToQName(Name), First), scope);
}

internal sealed record GetParent : NodeCall<StoredNode?>
{
    public override StoredNode? Run(NodeScope scope) => StoredNode.Of(scope.Node.Parent, scope);
}

internal sealed record GetElementById(string Id) : NodeCall<StoredNode?>
{
    public override StoredNode? Run(NodeScope scope) => StoredNode.Of(scope.Node.ElementById(Id), scope);
}

internal sealed record GetName : NodeCall<XName>
{
    public override XName Run(NodeScope scope) => scope.Node.Name switch
    {
        var name when scope.Origin.Kind == NodeKind.Namespace => name.Local.Length == 0 ? XName.Get("xmlns") : XNamespace.Xmlns + name.Local,
        { Local.Length: 0 } => throw new ActorXmlException($"A node of type {scope.Origin.NodeType} has no name."),
        var name => LinqNames.Guard(() => XName.Get(name.Local, name.Uri)),
    };
}

internal sealed record GetText : NodeCall<string>
{
    public override string Run(NodeScope scope) => scope.Node.StringValue;
}

internal sealed record GetAttribute(XName Name) : NodeCall<string?>
{
    public override string? Run(NodeScope scope)
    {
        var found = new List<Node>(1);
        scope.Node.Select(Axis.Attribute, new(NodeKind.Attribute, Name.NamespaceName, Name.LocalName), found, limit: 1);
        return found.Count == 0 ? null : found[0].StringValue;
    }
}

internal sealed record SubtreeReader(NodeStreamReader Reader, bool IsPartial);

internal sealed record ReadSubtree : NodeCall<SubtreeReader>
{
    public override bool MayBePartial => true;

    public override SubtreeReader Run(NodeScope scope) => scope.Node is var node && node.Kind.IsInTag()
        ? throw new ActorXmlException("An attribute has no subtree to read. Use GetTextAsync.")
        : new(new(node.Read(), node.NamespacesInScope()), scope.IsPartial);
}

internal sealed record LockForUpdate : NodeCall<bool>
{
    public override bool Run(NodeScope scope)
    {
        scope.Pass.Log.Read(new Access(AccessKind.ReadSubtree, scope.Origin.Document.Follow(scope.Origin.Label)) { ForUpdate = true });
        return scope.Pass.Resolve(scope.Origin.Label) is not null;
    }
}

internal static class LinqNames
{
    public static QName ToQName(XName name) => new("", name.LocalName, name.NamespaceName);

    public static T Guard<T>(Func<T> convert)
    {
        try
        {
            return convert();
        }
        catch (XmlException error)
        {
            throw new ActorXmlException($"LINQ to XML accepts fewer names than XML does: {error.Message}", error);
        }
    }
}
