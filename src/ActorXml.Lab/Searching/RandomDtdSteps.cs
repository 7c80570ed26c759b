namespace ActorXml.Lab.Searching;

/// <summary>A document whose DTD is not enforced, but gives each name other defaults and types, and has entities.</summary>
internal sealed class RandomDtdSteps(Random random) : RandomStatementSteps(random)
{
    private static readonly string[] Types = ["CDATA '1'", "CDATA 'x'", "CDATA #FIXED 'y'", "CDATA '&v;'", "ID #IMPLIED", "ID #IMPLIED", "NMTOKEN #IMPLIED", "NMTOKENS ' x  y '", "IDREF #IMPLIED", "(x | y) 'y'"];
    private static readonly string[] Namespaces = ["xmlns CDATA 'urn:p'", "xmlns:p CDATA 'urn:q'", "xmlns:q CDATA #FIXED 'urn:q'"];

    // A name that the document has never held is missing from its vocabulary, which a search must not rely on.
    private readonly bool _startsBare = random.Next(3) == 0;

    protected override IReadOnlyList<string> Names { get; } = ["a", "b", "a", "b", "p:a"];

    protected override IReadOnlyList<string> Attributes { get; } = ["k", "k", "id", "p:k", "p:k", "q:k"];

    public override string Header()
    {
        string lists = string.Concat(Names.Distinct().Select(name => Repeat(OneIn(2) ? 0 : 1, 2, () => $"<!ATTLIST {name} {Declaration()}>")));

        // With p rebound, a q:k would be the same attribute as a p:k, and the document ill-formed.
        if (lists.Contains("xmlns:p", StringComparison.Ordinal) && lists.Contains("q:k", StringComparison.Ordinal))
            return Header();
        string entities = $"<!ENTITY v 'x'><!ENTITY t '1&v;'><!ENTITY e '{Pick("", "2")}<a k=\"&v;\">{Pick("", "&t;", "<b/>")}</a>{Pick("", "3", "<b/>")}'>";
        string indentation = Pick("", "", "  ");
        string children = Repeat(2, 3, () => indentation + (OneIn(5) ? "&e;" : Stored(isNested: false)));
        return $"namespace p: urn:p\nnamespace q: urn:q\ndocument: <!DOCTYPE r [{entities}{lists}]><r xmlns:p='urn:p'>{children}{indentation}</r>";
    }

    protected override string ValueOf(string attribute) => OneIn(4) ? Pick(" x ", "x  y", "1") : Id();

    protected override string Fragment()
    {
        string name = Name(), attribute = Attribute();
        return $"<{name}{(OneIn(2) ? "" : $" {attribute}=\"{ValueOf(attribute)}\"")}>{Pick("", "", Number(), $"<{Name()}/>")}</{name}>";
    }

    protected override string OwnEdit() => Draw(
        () => $"rename {Element()} {Name()}",
        () => $"rename {Element()} {Name()}",
        () => $"{Pick("delete", "update delete node")} {Path()}/@{Attribute()}",
        () => $"delete {Element()}/@{Attribute()}",
        () => $"set {Element()}/@{Attribute()} \"{ValueOf("k")}\"",
        () => SetAttribute(Element(), Attribute()),
        () => $"{Pick("set", "before", "after")} (//text())[{Number()}] {Number()}");

    /// <summary>Nothing declares q, so an attribute with that prefix brings its declaration along.</summary>
    private string Declaration()
    {
        string attribute = Attribute();
        return OneIn(5) ? Pick(Namespaces) : $"{attribute} {Pick(Types)}{(attribute == "q:k" ? " xmlns:q CDATA 'urn:q'" : "")}";
    }

    /// <summary>An element of the document as it is imported, which may use the entities.</summary>
    private string Stored(bool isNested)
    {
        string name = Name();
        string attributes = string.Concat(((string[])[Attribute(), Attribute()]).Distinct().Where(attribute => attribute != "q:k" && !_startsBare && !OneIn(3)).Select(attribute => $" {attribute}='{(OneIn(6) ? "&v;" : ValueOf(attribute))}'"));
        return $"<{name}{attributes}>{(isNested || OneIn(2) ? Pick("", "", "1", "&t;", "2&v;", "<![CDATA[1]]>") : Pick(Stored(isNested: true), Stored(isNested: true), "&e;"))}</{name}>";
    }
}
