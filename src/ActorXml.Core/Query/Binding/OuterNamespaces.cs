using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>Resolves the prefixes that a query does not declare: by the caller, then by the language, then by the root element.</summary>
internal struct OuterNamespaces(Language language, QueryContext? context, Node? start)
{
    public const string LocalFunctions = "http://www.w3.org/2005/xquery-local-functions";
    public const string SchemaInstances = "http://www.w3.org/2001/XMLSchema-instance";

    private static readonly NodeTest AnyElement = new(NodeKind.Element);
    private IReadOnlyDictionary<string, string>? _ofRootElement;

    public string? UriOf(string prefix) => prefix == "xml" ? QName.XmlUri : context?.Namespaces?.GetValueOrDefault(prefix) ?? Predeclared(prefix) ?? OfRootElement(prefix);

    public static string Unbound(string prefix) => $"The prefix '{prefix}' is not declared: not by the query, the caller or the document's root element.";

    private readonly string? Predeclared(string prefix) => language == Language.XPath1 ? null : prefix switch
    {
        "" => "",
        "xs" => AtomicType.Namespace,
        "xsi" => SchemaInstances,
        "fn" => FunctionLibrary.Namespace,
        "local" => LocalFunctions,
        "math" => FunctionLibrary.MathNamespace,
        "err" => "http://www.w3.org/2005/xqt-errors",
        _ => null,
    };

    // Looking at the root element costs a lock, so it happens only for a prefix that nothing else binds.
    private string? OfRootElement(string prefix)
    {
        if (_ofRootElement is null && start?.Root is { } root)
        {
            List<Node> elements = root.Kind == NodeKind.Element ? [root] : [];
            if (elements.Count == 0)
                root.Select(Axis.Child, AnyElement, elements, 1);
            _ofRootElement = elements.FirstOrDefault()?.NamespacesInScope();
        }

        return _ofRootElement?.GetValueOrDefault(prefix);
    }
}
