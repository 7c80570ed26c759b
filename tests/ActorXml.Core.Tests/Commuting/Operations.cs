using System.Xml.Linq;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Query;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Tests.Commuting;

internal sealed record Operation(string Text, Label Context, Func<DocumentPass, string> Run);

/// <summary>Every kind of read and edit, on every node of a document. Each starts from a node in hand, so that no path to it hides a missing access.</summary>
internal static class Operations
{
    private static readonly Dictionary<string, string> Prefixes = new() { ["p"] = "urn:p", ["q"] = "urn:q", ["xsi"] = "http://www.w3.org/2001/XMLSchema-instance" };

    private static readonly string[] ReadsOfAnyNode =
    [
        ".", "name()", "namespace-uri()", "string()", "name(..)", "following-sibling::node()[1]", "preceding-sibling::*[1]/name()", "count(following::*)", "count(preceding::node())", "lang('en')",
    ];

    private static readonly string[] ReadsOfElements = ["@*/name()", "@*/string()", "node()/name()", "*[last()]/name()", "count(.//*)", "for $prefix in in-scope-prefixes(.) order by $prefix return $prefix", "namespace-uri-for-prefix('p', .)"];

    public static List<Operation> On(Specimen specimen, StoreState state)
    {
        var version = state.Find(Specimen.Name).Content;
        var reader = new DocumentReader(version);
        var nodes = new List<(Label Label, NodeKind Kind, string Path)>();
        for (var walker = new NodeWalker(version); walker.Read();)
        {
            if (walker.Kind is not (NodeKind.Trivia or NodeKind.Namespace))
                nodes.Add((walker.Place.Label, walker.Kind, reader.PathOf(walker.Place.Label)));
        }

        var elements = nodes.FindAll(node => node.Kind == NodeKind.Element);
        return
        [
            .. Searches(specimen).Select(text => Query(Label.Document, "/", text)),
            .. from node in nodes from text in Texts(specimen, node.Kind) select Query(node.Label, node.Path, text),
            .. from node in nodes from parent in elements select Edit($"move {node.Path} to {parent.Path}", node.Label, (editor, item) => editor.Move(item, item.Tree.Find(parent.Label) ?? throw new ActorXmlException("It is gone."))),
            .. from node in elements from name in specimen.Attributes from value in specimen.Values.Append(null)
               select Edit($"set {node.Path}/@{name} to {value}", node.Label, (editor, item) => editor.SetAttribute(item, NameOf(name), value)),
            .. from node in elements from prefix in new[] { "", "p" } from uri in new[] { "urn:q", null }
               select Edit($"bind '{prefix}' to {uri} at {node.Path}", node.Label, (editor, item) => editor.SetNamespace(item, prefix, uri)),
        ];
    }

    private static IEnumerable<string> Searches(Specimen specimen) =>
    [
        .. from value in specimen.Values select $"id('{value}')/name()",
        .. from name in specimen.Elements select $"count(//{name})",
        .. from name in specimen.Attributes select $"count(//@{name})",
        .. from name in specimen.Attributes from value in specimen.Values select $"count(//*[@{name} = '{value}'])",
        .. from name in specimen.Elements from value in specimen.Values select $"count(//*[{name} = '{value}'])",
        .. from name in specimen.Elements from key in specimen.Attributes select $"count(/*/{name}[@{key} = '{specimen.Values[0]}'])",
    ];

    private static IEnumerable<string> Texts(Specimen specimen, NodeKind kind) =>
    [
        .. ReadsOfAnyNode,
        "delete node .",
        .. from value in specimen.Values.Append("") select $"replace value of node . with '{value}'",
        .. from name in kind == NodeKind.Attribute ? specimen.Attributes : specimen.Elements select $"rename node . as '{name}'",
        .. kind == NodeKind.Attribute ? specimen.Attributes.Select(name => $"replace node . with attribute {name} {{'{specimen.Values[0]}'}}") : Inserts(specimen, "before", "after"),
        .. kind == NodeKind.Attribute ? [] : specimen.Contents.Select(content => $"replace node . with {content}"),
        .. kind != NodeKind.Element ? [] : Inserts(specimen, "as first into", "as last into").Concat(ReadsOfElements),
        .. kind != NodeKind.Element ? [] : specimen.Attributes.SelectMany(name => new[] { $"string(@{name})", $"insert node attribute {name} {{'{specimen.Values[0]}'}} into ." }),
    ];

    private static IEnumerable<string> Inserts(Specimen specimen, params string[] places) => from content in specimen.Contents from place in places select $"insert node {content} {place} .";

    private static QName NameOf(string name) => name.Split(':') is [var prefix, var local] ? new(prefix, local, prefix == "xml" ? XNamespace.Xml.NamespaceName : Prefixes[prefix]) : new(name);

    private static Operation Query(Label context, string path, string text)
    {
        var query = CompiledQuery.Compile(text, Language.XQuery, XmlLimits.Default);
        return new($"{text} at {path}", context, pass => query.IsUpdating
            ? $"{query.Update(pass.Resolve(context), new() { Namespaces = Prefixes })}"
            : string.Join(' ', query.Evaluate(pass.Resolve(context), new() { Namespaces = Prefixes }).Items().Select(ItemText.Print)));
    }

    private static Operation Edit(string text, Label target, Action<DocumentEditor, StoredItem> edit) => new(text, target, pass =>
    {
        edit(pass.Editor, pass.Resolve(target));
        return "ok";
    });
}
