namespace ActorXml.Lab.Searching;

/// <summary>Indented lists without a schema, whose elements declare and redeclare namespaces. There may be a second to join with.</summary>
internal sealed class RandomJoinSteps(Random random, bool hasTwo) : RandomStatementSteps(random)
{
    protected override IReadOnlyList<string> Names { get; } = ["a", "a", "b", "a", "p:a", "b", "q:a"];

    protected override IReadOnlyList<string> Attributes { get; } = ["k", "k", "id", "k", "p:k", "q:k"];

    protected override string OtherRoot => hasTwo && !OneIn(4) ? Pick("doc('two')/*", "doc('two')/*", "doc('two')/*", "collection()[last()]/*") : "/*";

    public override string Header() => $"namespace p: urn:p\nnamespace q: urn:q\ndocument: {List()}\n{(hasTwo ? $"document two: {List()}" : "")}";

    protected override string ValueOf(string attribute) => attribute == "id" ? Id() : Number();

    protected override string Fragment() => Item(Name(), isNested: false);

    protected override string OwnEdit() => Draw(
        () => $"set {Element()}/@k {Number()}",
        () => $"append /* {Fragment()}",
        () => $"{Pick("delete", "delete", "lock")} {Pick("/*/text()[1]", "/*/text()[2]", Element())}",
        () => $"update insert node {Fragment()} into {OtherRoot}",
        () => $"update for $v in {OtherRoot}/*[{Number()}]/@k return replace value of node $v with '{Number()}'");

    private string List() => $"<r xmlns:p='urn:p'>{Repeat(2, 5, () => Pick("  ", "  ", "&#10;  ") + Item(Pick("a", "a", "b", "p:a"), isNested: false))} </r>";

    private string Item(string name, bool isNested)
    {
        string declaration = OneIn(4) ? Pick(" xmlns:p='urn:q'", " xmlns:q='urn:q'", " xmlns:s='urn:p'", " xmlns='urn:p'") : "";
        string attributes = Pick("", $" k='{Number()}'", $" k='{Number()}'", $" k='{Number()}' id='{Id()}'", $" p:k='{Number()}'");
        return $"<{name}{declaration}{attributes}>{(isNested || OneIn(2) ? Pick("", Number()) : Item(Pick("a", "b", "p:a"), isNested: true))}</{name}>";
    }
}
