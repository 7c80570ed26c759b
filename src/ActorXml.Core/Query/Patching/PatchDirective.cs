using System.Xml;
using System.Xml.Linq;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>One operation as the patch document writes it: its selector, its attributes and its content.</summary>
internal sealed class PatchDirective(XElement element, int number)
{
    private readonly Dictionary<string, string> _namespaces = Fragments.NamespacesInScope(element);

    /// <summary>Operations are in the namespace of the patch's root, or in none.</summary>
    public string Verb => element.Name.Namespace == element.Parent!.Name.Namespace || element.Name.Namespace == XNamespace.None ? element.Name.LocalName : element.Name.ToString();

    public bool IsEmpty => element.Nodes().All(node => node is XComment || (node is XText text && XmlChars.IsWhiteSpace(text.Value)));

    public string? this[string attribute] => (string?)element.Attribute(attribute);

    /// <summary>The content, where only text makes sense.</summary>
    public string Text => element.Nodes().All(node => node is XText) ? element.Value : throw Error("invalid-node-types", "Only text can be the value of an attribute, a namespace or a text node.");

    public void AllowOnly(params string[] attributes)
    {
        if (element.Attributes().FirstOrDefault(given => !given.IsNamespaceDeclaration && given.Name.Namespace == XNamespace.None && !attributes.Contains(given.Name.LocalName)) is { } unknown)
            throw Error("invalid-diff-format", $"The attribute '{unknown.Name}' is not allowed here.");
    }

    public Node Locate(Node document, QueryContext context)
    {
        string selector = this["sel"] ?? throw Error("invalid-diff-format", "The attribute 'sel' is missing.");
        Sequence found;
        try
        {
            found = CompiledQuery.CompileSelector(selector, _namespaces, context.Limits).Evaluate(document, context);
        }
        catch (QueryException error)
        {
            throw Error(error.Code == ErrorCodes.UnboundPrefix ? "invalid-namespace-prefix" : "invalid-attribute-value", $"The selector is not valid. {error.Message}");
        }

        return found is { Count: 1, First.AsNode: { } node }
            ? node
            : throw Error("unlocated-node", $"The selector '{selector}' must match one node, but matches {(found.IsNodeSet ? found.Count : 0)}.");
    }

    public QName AttributeName(string written)
    {
        if (!Lexical.TrySplitQName(written, out string prefix, out string local) || written == "xmlns")
            throw Error("invalid-attribute-value", $"'{written}' is not the name of an attribute.");
        string? uri = prefix switch { "" => "", "xml" => QName.XmlUri, _ => _namespaces.GetValueOrDefault(prefix) };
        return new QName(prefix, local, uri ?? throw Error("invalid-namespace-prefix", $"The patch does not declare the prefix '{prefix}'."));
    }

    /// <summary>The content for a place under a parent. A name keeps a prefix that the content declares, and else takes the document's.</summary>
    public Fragment Content(Node parent)
    {
        var content = new Fragment();
        var own = new DeclaredPrefixes();
        var nodes = Fragments.Of(element).Nodes;
        for (int i = 1; i < nodes.Count; i++)
        {
            var (depth, data) = nodes[i];
            if (depth == 1 && data.Kind.IsInTag())
                continue;
            if (data.Kind == NodeKind.Element)
            {
                own.Leave(depth);
                for (int next = i + 1; next < nodes.Count && nodes[next].Data.Kind.IsInTag(); next++)
                {
                    if (nodes[next].Data is { Kind: NodeKind.Namespace } declaration)
                        own.Declare(depth, declaration.Name.Local, declaration.Value);
                }
            }

            bool isInherited = data.Name.Uri.Length > 0 && own.UriOf(data.Name.Prefix) != data.Name.Uri;
            content.Nodes.Add((depth - 1, isInherited ? data with { Name = WithPrefixOf(parent, data.Name, data.Kind) } : data));
        }

        return content;
    }

    /// <summary>
    /// The RFC's choice among the document's prefixes for a namespace: the patch's own, then the parent's, then the one that
    /// comes just before the patch's in the alphabet, then the first.
    /// </summary>
    public static QName WithPrefixOf(Node parent, QName name, NodeKind kind)
    {
        if (name.Uri.Length == 0)
            return name;
        List<string> prefixes =
        [
            .. parent.NamespacesInScope()
                .Where(binding => binding.Value == name.Uri && (binding.Key.Length > 0 || kind == NodeKind.Element))
                .Select(binding => binding.Key)
                .Order(StringComparer.Ordinal),
        ];
        return prefixes.Count == 0 || prefixes.Contains(name.Prefix) ? name
            : parent.Name.Uri == name.Uri && prefixes.Contains(parent.Name.Prefix) ? name with { Prefix = parent.Name.Prefix }
            : name with { Prefix = prefixes.FindLast(prefix => string.CompareOrdinal(prefix, name.Prefix) < 0) ?? prefixes[0] };
    }

    public QueryException Error(string code, string reason)
    {
        var error = new QueryException(code, $"Operation {number} of the patch, <{element.Name.LocalName}>: {reason}");
        return element is IXmlLineInfo position && position.HasLineInfo() ? error.At(position.LineNumber, position.LinePosition) : error;
    }
}
