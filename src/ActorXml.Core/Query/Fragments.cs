using System.Xml.Linq;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>Reads LINQ to XML nodes, whose names have no prefixes: those are found from the declarations in scope.</summary>
internal static class Fragments
{
    /// <summary>A document gives its children. A name whose namespace has no prefix in scope gets the empty prefix.</summary>
    public static Fragment Of(XNode node)
    {
        var fragment = new Fragment();
        var scope = new DeclaredPrefixes();
        foreach (var (prefix, uri) in NamespacesInScope(node.Parent))
            scope.Declare(-1, prefix, uri);

        if (node is not XDocument document)
            Add(node, fragment, scope);
        else
        {
            foreach (var child in document.Nodes().Where(child => child is not XText))
                Add(child, fragment, scope);
        }

        return fragment;
    }

    /// <summary>What the element and its ancestors declare, the outermost first.</summary>
    public static Dictionary<string, string> NamespacesInScope(XElement? element)
    {
        var scope = new Dictionary<string, string>();
        foreach (var declaration in element?.AncestorsAndSelf().Reverse().SelectMany(Declarations) ?? [])
            scope[PrefixDeclaredBy(declaration)] = declaration.Value;
        return scope;
    }

    public static QName NameOf(XAttribute attribute) =>
        new(attribute.Parent?.GetPrefixOfNamespace(attribute.Name.Namespace) ?? "", attribute.Name.LocalName, attribute.Name.NamespaceName);

    private static void Add(XNode top, Fragment fragment, DeclaredPrefixes scope)
    {
        int depth = 0;
        for (var node = top; ; node = node.NextNode!)
        {
            for (AddOne(node, depth, fragment, scope); node is XElement { FirstNode: { } first }; node = first)
                AddOne(first, ++depth, fragment, scope);
            for (; node != top && node.NextNode is null; depth--)
                node = node.Parent!;
            if (node == top)
                return;
        }
    }

    private static void AddOne(XNode node, int depth, Fragment fragment, DeclaredPrefixes scope)
    {
        switch (node)
        {
            case XElement element:
                scope.Leave(depth);
                foreach (var declaration in Declarations(element))
                    scope.Declare(depth, PrefixDeclaredBy(declaration), declaration.Value);
                fragment.Nodes.Add((depth, new NodeData(NodeKind.Element, Name(element.Name, scope, isElement: true), "")));
                for (var attribute = element.FirstAttribute; attribute is not null; attribute = attribute.NextAttribute)
                {
                    fragment.Nodes.Add((depth + 1, attribute.IsNamespaceDeclaration
                        ? new NodeData(NodeKind.Namespace, new QName(PrefixDeclaredBy(attribute)), attribute.Value)
                        : new NodeData(NodeKind.Attribute, Name(attribute.Name, scope, isElement: false), attribute.Value)));
                }

                break;
            case XText { Value.Length: > 0 } text:
                fragment.Nodes.Add((depth, new NodeData(NodeKind.Text, QName.None, text.Value, text is XCData ? Spelling.CData : null)));
                break;
            case XComment comment:
                fragment.Nodes.Add((depth, new NodeData(NodeKind.Comment, QName.None, comment.Value)));
                break;
            case XProcessingInstruction instruction:
                fragment.Nodes.Add((depth, new NodeData(NodeKind.ProcessingInstruction, new QName(instruction.Target), instruction.Data)));
                break;
        }
    }

    private static IEnumerable<XAttribute> Declarations(XElement element) =>
        element.HasAttributes ? element.Attributes().Where(attribute => attribute.IsNamespaceDeclaration) : [];

    private static string PrefixDeclaredBy(XAttribute declaration) => declaration.Name.Namespace == XNamespace.None ? "" : declaration.Name.LocalName;

    private static QName Name(XName name, DeclaredPrefixes scope, bool isElement) =>
        new(name.NamespaceName.Length == 0 ? "" : scope.PrefixOf(name.NamespaceName, isElement) ?? "", name.LocalName, name.NamespaceName);
}
