namespace ActorXml.Lab.Searching;

/// <summary>One child list whose DTD has groups, some of them empty. An edit that breaks their order is refused at commit, unless a later one mends it.</summary>
internal sealed class RandomGroupSteps(Random random) : IRandomSteps
{
    private static readonly string[] Groups = ["a", "bd", "c"];

    public string Header()
    {
        string declarations = string.Concat("abcd".Select(name => $"<!ELEMENT {name} (#PCDATA)><!ATTLIST {name} k CDATA #IMPLIED>"));
        var children = Groups.SelectMany(group => Enumerable.Range(0, random.Next(3)).Select(_ => $"{Pick("", "", "", "", " ", "<!--c-->")}{Element(group[random.Next(group.Length)])}"));
        return $"document: <!DOCTYPE r [<!ELEMENT r (a*, (b | d)*, c*)>{declarations}]><r>{string.Concat(children)}</r>\nvalidate: doc";
    }

    public string Jump(bool holdsNode) => random.Next(2) == 0 ? "sd" : $"go {Child(Name())}";

    public string Stride() => Pick($"first {Name()}", $"last {Name()}", "first-child", "last-child", "next", "previous");

    public string Operation(bool writes, bool holdsNode)
    {
        char name = Name(), beside = random.Next(3) == 0 ? Name() : name;
        string target = holdsNode && random.Next(2) == 0 ? "$n" : Child(name);
        return writes
            ? Pick(
                $"before {target} {Element(beside)}", $"after {target} {Element(beside)}", $"replace {target} {Element(beside)}", $"{Pick("before", "after")} {target} {Pick("<!--c-->", "\" \"")}",
                $"prepend /r {Element(beside)}", $"append /r {Element(beside)}", $"delete {target}", $"delete {target}", $"rename {target} {Name()}", $"move {target} /r",
                $"set {target} 0", $"set-attribute {target} k 1")
            : Pick($"get count(/r/{name})", $"text {target}", $"get {target}/following-sibling::{Pick("*", "node()", $"{beside}")}[1]", $"select {target}/preceding-sibling::node()[1]", Stride(), "select /r/*");
    }

    private string Child(char name) => $"/r/{Pick($"{name}[1]", $"{name}[last()]", $"{name}[2]", "node()[2]")}";

    private string Element(char name) => $"<{name}>{random.Next(1, 100)}</{name}>";

    private char Name() => "abcd"[random.Next(4)];

    private string Pick(params string[] choices) => choices[random.Next(choices.Length)];
}
