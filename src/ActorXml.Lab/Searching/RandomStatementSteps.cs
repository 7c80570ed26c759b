namespace ActorXml.Lab.Searching;

/// <summary>
/// Steps for a root with a few children, in every language: calls on nodes, XQuery, statements with several updates, and
/// patches. No model can try them first, so most of their choices fall on one element, one attribute and one value.
/// </summary>
internal abstract class RandomStatementSteps(Random random) : IRandomSteps
{
    private readonly int _favourite = random.Next(1 << 20);
    private bool _holdsNode;

    protected abstract IReadOnlyList<string> Names { get; }

    protected abstract IReadOnlyList<string> Attributes { get; }

    /// <summary>The other document, for a script that has one.</summary>
    protected virtual string OtherRoot => "/*";

    public abstract string Header();

    public string Jump(bool holdsNode)
    {
        _holdsNode = holdsNode;
        return OneIn(3) ? $"jump {Id()}" : $"go {Element()}";
    }

    public string Stride() => Pick("first-child", "last-child", "next", "previous", "parent");

    public string Operation(bool writes, bool holdsNode)
    {
        _holdsNode = holdsNode;
        if (!writes)
            return Draw(() => $"query {Query()}", Read, Read, () => $"jump {Id()}");
        return random.Next(10) switch
        {
            0 or 1 => $"update {Statement()}",
            2 => $"patch {PatchOperation()}{(OneIn(2) ? "" : PatchOperation())}",
            3 or 4 or 5 => OwnEdit(),
            _ => Edit(),
        };
    }

    protected abstract string ValueOf(string attribute);

    /// <summary>An element to insert.</summary>
    protected abstract string Fragment();

    /// <summary>An edit that matters in this kind of document.</summary>
    protected abstract string OwnEdit();

    protected string Name() => Pick([.. Names]);

    protected string Attribute() => Favoured(Attributes);

    protected string Id() => Favoured(["x", "y", "z"]);

    protected string Number() => Favoured(["1", "2", "3"]);

    protected string Element() => _holdsNode && OneIn(2) ? "$n" : Path();

    protected string Path() => OneIn(10) ? $"id('{Id()}')" : Favoured(["/*/*[1]", "/*/*[2]", "/*/*[last()]", "/*/*[1]/*[1]", "/*/*[1]", $"(//{Name()})[1]"]);

    protected string Parent() => OneIn(2) ? "/*" : Path();

    protected string SetAttribute(string element, string attribute) => $"set-attribute {element} {attribute} \"{ValueOf(attribute)}\"";

    protected string Favoured(IReadOnlyList<string> choices) => choices[(OneIn(3) ? random.Next() : _favourite) % choices.Count];

    protected string Pick(params string[] choices) => choices[random.Next(choices.Length)];

    protected string Draw(params Func<string>[] choices) => choices[random.Next(choices.Length)]();

    protected string Repeat(int least, int most, Func<string> draw) => string.Concat(Enumerable.Range(0, random.Next(least, most + 1)).Select(_ => draw()));

    protected bool OneIn(int chances) => random.Next(chances) == 0;

    private string Read()
    {
        string attribute = Attribute();
        return Draw(
            () => $"get count(id('{Id()} {Id()}'))",
            () => $"select id(//@{attribute})",
            () => $"attribute {Element()} {attribute}",
            () => $"select {Element()}/@*",
            () => $"{Pick("read", "text", "name")} {Element()}",
            () => $"get count(//{Pick("*", Name())}[@{attribute}='{ValueOf(attribute).Trim()}'])",
            () => $"get count(//{Pick($"@{attribute}", $"{Name()}/@{attribute}", Name(), $"*[not(@{attribute})]", $"{Name()}[@{attribute}]", "text()")})",
            () => $"get {Pick("name", "namespace-uri")}({Path()}{Pick("", $"/@{attribute}", "/*")})",
            () => $"get {Pick($"count({Path()}/namespace::*)", $"{Path()}/namespace::p")}");
    }

    private string Query()
    {
        string attribute = Attribute(), other = Attribute();
        return Draw(
            () => $"for $x in //{Name()}, $y in {OtherRoot}//{Name()} where $x/@{attribute} = $y/@{other} return string($y/@{other})",
            () => $"for $x in /*/* return count({OtherRoot}//{Name()}[@{other} = $x/@{attribute}])",
            () => $"count(//{Name()}[@{attribute} = {OtherRoot}//*/@{other}])",
            () => $"for $x in //*[@{attribute}] group by $v := string($x/@{attribute}) order by $v return concat($v, ':', count($x))",
            () => $"(for $x in //{Name()} order by $x/@{attribute} descending return string($x))[1]",
            () => $"some $x in //{Name()} satisfies $x/@{attribute} = '{ValueOf(attribute)}'",
            () => $"distinct-values({OtherRoot}//@{attribute})",
            () => $"<o>{{{Path()}}}</o>",
            () => Path(),
            () => $"sort({Path()}/in-scope-prefixes(.))",
            () => $"deep-equal({Path()}, {Path()})");
    }

    private string Edit() => Draw(
        () => SetAttribute(Element(), Attribute()),
        () => SetAttribute(Element(), Attribute()),
        () => $"set-attribute {Element()} {Attribute()}",
        () => $"rename {Element()} {Name()}",
        () => $"rename {Element()}/@{Attribute()} {Attribute()}",
        () => $"delete {Element()}",
        () => $"set {Element()} {Number()}",
        () => $"{Pick("append", "prepend")} {Parent()} {Fragment()}",
        () => $"{Pick("before", "after", "replace")} {Element()} {Fragment()}",
        () => $"move {Element()}{Pick("", "", $"/@{Attribute()}")} {Parent()}");

    private string Statement()
    {
        string attribute = Attribute();
        return Draw(
            () => Update(Path()),
            () => $"({Update(Path())}, {Update(Path())})",
            () => $"({Update(Path())}, {Update($"{OtherRoot}/*[1]")}, {Update(Path())})",
            () => $"for $e in //{Name()} return ({Update("$e")}{(OneIn(2) ? "" : $", {Update("$e")}")})",
            () => $"for $e in /*/*[@{attribute} = {OtherRoot}/*/@{Attribute()}] return {Update("$e")}",
            () => $"if (//*[@{attribute} = '{ValueOf(attribute)}']) then () else {Update(Path())}");
    }

    private string Update(string target)
    {
        string attribute = Attribute();
        return Draw(
            () => $"delete node {target}",
            () => $"delete node {target}/@{attribute}",
            () => $"rename node {target} as '{Name()}'",
            () => $"insert node attribute {attribute} {{'{ValueOf(attribute)}'}} into {target}",
            () => $"for $v in {target}/@{attribute} return replace value of node $v with '{ValueOf(attribute)}'",
            () => $"for $v in {target}/@{attribute} return rename node $v as '{Attribute()}'",
            () => $"replace value of node {target} with count(//{Name()})",
            () => $"replace node {target} with {Fragment()}",
            () => $"insert node {Pick(Fragment(), Fragment(), Path())} {Pick("into", "as first into", "before", "after")} {target}");
    }

    private string PatchOperation()
    {
        string attribute = Attribute();
        return Draw(
            () => $"<add sel=\"{Parent()}\">{Fragment()}</add>",
            () => $"<add sel=\"{Path()}\" pos=\"{Pick("before", "after", "prepend")}\">{Fragment()}</add>",
            () => $"<add sel=\"{Path()}\" type=\"@{attribute}\">{ValueOf(attribute)}</add>",
            () => $"<replace sel=\"{Path()}/@{attribute}\">{ValueOf(attribute)}</replace>",
            () => $"<replace sel=\"{Path()}\">{Fragment()}</replace>",
            () => $"<remove sel=\"{Path()}{Pick("", $"/@{attribute}")}\"/>",
            () => $"<remove sel=\"{Path()}\" ws=\"{Pick("before", "after", "both")}\"/>",
            () => Pick(
                $"<add sel=\"{Parent()}\" type=\"namespace::{Pick("p", "q", "s")}\">urn:{Pick("p", "q")}</add>",
                $"<replace sel=\"{Parent()}/namespace::p\">urn:q</replace>",
                $"<remove sel=\"{Parent()}/namespace::{Pick("p", "q")}\"/>"));
    }
}
