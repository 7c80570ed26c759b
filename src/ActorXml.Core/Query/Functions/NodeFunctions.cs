using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>Functions on nodes, names and the store's documents.</summary>
internal static class NodeFunctions
{
    public static readonly Function[] All =
    [
        new("root", 0, 1, Yields.Nodes, (in a) => a.Node(0) is { } node ? Item.Of(node.Root) : Sequence.Empty) { DefaultsToContext = true },
        new("node-name", 0, 1, Yields.Text, (in a) => a.Node(0)?.Name is { Local.Length: > 0 } name ? Item.Of(name) : Sequence.Empty) { DefaultsToContext = true },
        new("has-children", 0, 1, Yields.Boolean, HasChildren) { DefaultsToContext = true },
        new("serialize", 1, 1, Yields.Text, Serialize),
        new("in-scope-prefixes", 1, 1, Yields.Text, (in a) => Sequence.Of(Namespaces(a, 0).Select(binding => Item.Of(binding.Name.Local)))),
        new("namespace-uri-for-prefix", 2, 2, Yields.Text, UriForPrefix),
        new("QName", 2, 2, Yields.Text, MakeName),
        OfName("local-name-from-QName", name => Item.Of(name.Local)),
        OfName("namespace-uri-from-QName", name => Item.Of(name.Uri, ItemType.AnyUri)),
        OfName("prefix-from-QName", name => name.Prefix.Length > 0 ? Item.Of(name.Prefix) : default),
        new("doc", 1, 1, Yields.Nodes, (in a) => a.OptionalText(0) is { } name ? Item.Of(a.Run.Documents.Open(name)) : Sequence.Empty),
        new("doc-available", 1, 1, Yields.Boolean, (in a) => Item.Of(a.OptionalText(0) is { } name && a.Run.Documents.Exists(name))),
        new("collection", 0, 1, Yields.Nodes, Collection),
        new("document-uri", 0, 1, Yields.Text, DocumentUri) { DefaultsToContext = true },
    ];

    private static Function OfName(string function, Func<QName, Item> read) =>
        new(function, 1, 1, Yields.Text, (in a) => a.Typed(0, ItemType.QName) is { IsNone: false } name ? read(name.AsQName) : Sequence.Empty);

    private static Sequence HasChildren(in Arguments a)
    {
        List<Node> found = [];
        a.Node(0)?.Select(Axis.Child, NodeTest.Any, found, 1);
        return Item.Of(found.Count > 0);
    }

    private static Sequence Serialize(in Arguments a)
    {
        var items = a[0];
        var builder = new TreeBuilder();
        builder.OpenDocument();
        bool afterAtomic = false;
        Expr.Write(a.Run, items, builder, ref afterAtomic);
        string xml = ItemText.Print(Item.Of(builder.Finish()!));
        a.CheckLength(xml.Length);
        return Item.Of(xml);
    }

    private static List<NamespaceNode> Namespaces(in Arguments a, int index) =>
        a.Node(index) is { Kind: NodeKind.Element } element ? NamespaceNode.Of(element) : throw a.Mismatch(index, "an element", "not one");

    private static Sequence UriForPrefix(in Arguments a)
    {
        string prefix = a.Text(0);
        return Namespaces(a, 1).Find(binding => binding.Name.Local == prefix) is { } found ? Item.Of(found.StringValue, ItemType.AnyUri) : Sequence.Empty;
    }

    private static Sequence MakeName(in Arguments a)
    {
        string uri = a.Text(0), written = a.Text(1);
        return Lexical.TrySplitQName(written, out string prefix, out string local) && (prefix.Length == 0 || uri.Length > 0)
            ? Item.Of(new QName(prefix, local, uri))
            : throw a.Error("FOCA0002", $"'{written}' is not a valid name in the namespace '{uri}'.");
    }

    private static Sequence Collection(in Arguments a)
    {
        string folder = a.Count > 0 ? a.Text(0).TrimEnd('/') : "";
        var documents = a.Run.Documents;
        var found = Sequence.Of(documents.NamesIn(folder).Select(name => Item.Of(documents.Open(name))));
        return found.IsEmpty && folder.Length > 0 ? throw a.Error("FODC0002", $"No document is named '{folder}' or has a name that starts with '{folder}/'.") : found;
    }

    private static Sequence DocumentUri(in Arguments a) =>
        a.Node(0) is { Kind: NodeKind.Document } document && a.Run.Documents.NameOf(document) is { } name ? Item.Of(name, ItemType.AnyUri) : Sequence.Empty;
}
