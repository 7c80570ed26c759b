using System.Xml.Linq;

namespace ActorXml.Lab.Searching;

/// <summary>Makes up a small document, and steps whose targets it has. Names, values and IDs are few, so that steps meet.</summary>
internal sealed class RandomSteps(Random random) : IRandomSteps
{
    // The root declares p. Nothing declares q until a name needs it, which then rewrites a subtree.
    private static readonly string[] Names = ["a", "a", "b", "b", "c", "p:a", "q:a"], Attributes = ["k", "k", "m", "id", "id", "p:k", "q:k"], Values = ["1", "1", "2", "2", "3", "01", "2.0", "x"];

    private static readonly string[] Axes =
    [
        "self", "child", "descendant", "descendant-or-self", "parent", "ancestor", "ancestor-or-self", "following-sibling", "preceding-sibling", "following", "preceding",
    ];

    private readonly List<string> _elements = [], _leaves = [], _attributes = [], _ids = [];
    private bool _holdsNode;

    public string Header()
    {
        _leaves.Add("/node()[1]");
        var root = new XElement("r", new XAttribute(XNamespace.Xmlns + "p", "urn:p"));
        _elements.Add("/*");
        Fill(root, "/*", 0);
        string xml = root.ToString(SaveOptions.DisableFormatting), second = OneIn(8) ? """document two: <r><a k="1">x</a><b id="1"/></r>""" : "";
        return $"namespace p: urn:p\nnamespace q: urn:q\ndocument: {(OneIn(8) ? $"<!--c--> {xml} <?i d?>" : xml)}\n{second}";
    }

    public string Operation(bool writes, bool holdsNode)
    {
        _holdsNode = holdsNode;
        return !writes ? Read() : OneIn(6) ? $"update {Statement()}" : Edit();
    }

    public string Jump(bool holdsNode)
    {
        _holdsNode = holdsNode;
        return random.Next(6) switch { 0 => $"jump {Id()}", 1 => $"go {Lookup()}", _ => $"go {Target(withAttributes: true)}" };
    }

    public string Stride() => Pick(["first-child", "last-child", "next", "next", "previous", "previous", "parent", "parent", "nthP 2", "nthM 2"]);

    private void Fill(XElement element, string path, int depth)
    {
        foreach (string name in Enumerable.Range(0, random.Next(3)).Select(_ => Pick(Attributes)).Distinct())
        {
            string value = Pick(Values);
            element.SetAttributeValue(NameOf(name), value);
            _attributes.Add($"{path}/@{name}");
            if (name == "id")
                _ids.Add(value);
        }

        for (int position = 1, count = depth == 0 ? random.Next(2, 4) : random.Next(5 - Math.Min(4, depth + 1)); position <= count; position++)
        {
            if (OneIn(depth == 0 ? 6 : 3) && element.LastNode is not XText)
            {
                element.Add(OneIn(5) ? OneIn(2) ? new XComment("c") : new XProcessingInstruction("i", "d") : new XText(Pick(Values)));
                _leaves.Add($"{path}/node()[{position}]");
                continue;
            }

            string name = Pick(Names);
            var child = new XElement(NameOf(name));
            element.Add(child);
            string byName = $"{path}/{name}[{element.Elements(child.Name).Count()}]";
            _elements.AddRange([byName, OneIn(2) ? $"{path}/node()[{position}]" : $"(//{name})[{element.AncestorsAndSelf().Last().Descendants(child.Name).Count()}]"]);
            Fill(child, byName, depth + 1);
        }
    }

    private string Read() => Pick<Func<string>>(
    [
        () => $"select {AxisStep()}",
        () => $"get count({AxisStep().Replace("$n", ".", StringComparison.Ordinal)})",
        () => $"get {AxisStep()}",
        () => $"go {AxisStep()}",
        () => $"{Pick(["select", "get", "go"])} {Lookup()}",
        () => $"{Pick(["select", "select", "get", "go"])} {Search()}",
        () => $"get {Pick(["count", "count", "boolean"])}({Search()})",
        Scan,
        () => $"get count({Pick(_elements)}/{Pick(["*", "node()", "@*", "text()"])})",
        () => $"select {Element()}/{Pick(["@*", "@*", $"@{Pick(Attributes)}", $"*[{Pick(Names)}]", $"*[.='{Pick(Values)}']", $"*[not(@{Pick(Attributes)})]"])}",
        () => $"get {Pick([$"count(//{Pick(Names)})", $"count(//@{Pick(Attributes)})", "local-name(..)", "namespace-uri()", "count(ancestor::*)", "count(namespace::xml)", $"id('{Id()}')/@k"])}",
        () => $"attribute {Element()} {Pick(Attributes)}",
        () => $"{Pick(["name", "name", "text", "text", "read", "lock"])} {Target(withAttributes: true)}",
        () => $"jump {Id()}",
        Stride,
    ])();

    private string Lookup() => $"{(OneIn(2) ? "" : Element())}//{(OneIn(2) ? "*" : Pick(Names))}[@{Pick(Attributes)}='{Pick(Values)}']";

    /// <summary>A path with a predicate that the value index answers.</summary>
    private string Search()
    {
        string step = OneIn(3) ? "*" : Pick(Names);
        string path = random.Next(5) switch { 0 => $"/*/{step}", 1 => $"//{Pick(Names)}/{step}", 2 => $"{Pick(_elements)}//{step}", 3 => $"/*/*/{step}", _ => $"//{step}" };
        return $"{path}[{Predicate()}]{Pick(["", "", "", "", "[1]", "[last()]", $"[{Predicate()}]"])}";
    }

    private string Predicate()
    {
        string key = Pick([$"@{Pick(Attributes)}", $"@{Pick(Attributes)}", Pick(Names), Pick(Names), ".", "text()", $"{Pick(Names)}/@k", $".//{Pick(Names)}", $"*/{Pick(Names)}"]);
        int number = random.Next(1, 4);
        return random.Next(10) switch
        {
            0 or 1 => $"{key}='{Pick(Values)}'",
            2 or 3 => $"{key}={number}",
            4 => $"{key}{Pick(["<", "<=", ">", ">="])}{number}",
            5 => $"{key}>={number} and {key}<{number + random.Next(1, 3)}",
            6 => $"number({key})={number}",
            7 => $"starts-with({key},'{number}')",
            8 => key,
            _ => $"{key}={number} {Pick(["and", "or"])} {Predicate()}",
        };
    }

    /// <summary>Reads every node of some names.</summary>
    private string Scan() => "get " + Pick<string>(
    [
        $"sum(//@{Pick(Attributes)}[.>0])",
        $"sum(//{Pick(Names)}[.>0])",
        $"count(//{Pick(Names)}[contains(.,'{random.Next(1, 4)}')])",
        $"count(//{Pick(Names)}[@{Pick(Attributes)}!='{Pick(Values)}'])",
        $"count(//{Pick(Names)}/{Pick([Pick(Names), "*", "text()", "@k"])})",
    ]);

    private string AxisStep() =>
        $"{(OneIn(4) ? Target(withAttributes: false) : Element())}/{Pick(Axes)}::{(OneIn(2) ? Pick(Names) : Pick(["*", "*", "node()", "node()", "text()", "comment()", "p:*"]))}{Pick(["", "", "", "[1]", "[1]", "[2]", "[last()]"])}";

    private string Edit() => Pick<Func<string>>(
    [
        () => $"set {Target(withAttributes: true)} {(OneIn(6) ? "\"\"" : Pick(Values))}",
        () => $"set-attribute {Element()} {(OneIn(12) ? "xml:lang" : Pick(Attributes))} {(OneIn(4) ? "" : Pick(Values))}",
        () => OneIn(3) && _attributes.Count > 0 ? $"rename {Pick(_attributes)} {Pick(Attributes)}" : $"rename {Element()} {Pick(Names)}",
        () => $"delete {Target(withAttributes: true)}",
        () => $"delete {Target(withAttributes: false)}",
        () => $"{Pick(["append", "prepend"])} {Element()} {Content()}",
        () => $"append {(OneIn(2) ? _elements[0] : _elements[Math.Min(1, _elements.Count - 1)])} {Fragment()}",
        () => Pick([$"set {Search()} {Pick(Values)}", $"delete {Search()}", $"append {Search()} {Content()}"]),
        () => $"{Pick(["before", "after", "replace"])} {Target(withAttributes: false)} {Content()}",
        () => $"move {Target(withAttributes: true)} {Element()}",
    ])();

    private string Statement()
    {
        bool loops = OneIn(2), onAttributes = OneIn(4);
        string path = loops ? $"/*//{Pick(Names)}{Pick(["", "", $"[@k='{Pick(Values)}']"])}" : Pick(_elements);
        path += onAttributes ? $"/@{Pick(Attributes)}" : "";
        string target = loops ? "$n" : path;
        string action = random.Next(onAttributes ? 3 : 5) switch
        {
            0 => $"delete node {target}",
            1 => $"rename node {target} as '{Pick(onAttributes ? Attributes : Names)}'",
            2 => $"replace value of node {target} with '{Pick(Values)}'",
            3 => $"replace node {target} with {Fragment()}",
            _ => $"insert node {Fragment()} {Pick(["as first into", "as last into", "before", "after"])} {target}",
        };
        return loops ? $"for $n in {path} return {action}" : action;
    }

    private string Element() => _holdsNode && !OneIn(3) ? Pick(["$n", "$n", "."]) : OneIn(8) ? $"id('{Id()}')" : Pick(_elements);

    private string Target(bool withAttributes) =>
        withAttributes && _attributes.Count > 0 && OneIn(3) ? Pick(_attributes) : OneIn(_leaves.Count > 1 ? 4 : 20) ? Pick(_leaves) : Element();

    private string Content() => OneIn(3) ? OneIn(5) ? "<!--c-->" : Pick(Values) : Fragment();

    private string Fragment()
    {
        string name = Pick(Names), attribute = OneIn(2) ? "" : $" {Pick(Attributes)}=\"{Pick(Values)}\"";
        return OneIn(2) ? $"<{name}{attribute}/>" : $"<{name}{attribute}>{(OneIn(2) ? Pick(Values) : Fragment())}{(OneIn(2) ? "" : Fragment())}</{name}>";
    }

    private string Id() => Pick([.. _ids, .. _ids, .. Values]);

    private static XName NameOf(string name) => name is [var prefix, ':', .. var local] ? XName.Get(local, $"urn:{prefix}") : name;

    private bool OneIn(int chances) => random.Next(chances) == 0;

    private T Pick<T>(IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];
}
