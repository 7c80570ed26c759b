namespace ActorXml.Lab.Searching;

/// <summary>A document that is validated against its DTD, with IDs, references, and children of which there may be only one.</summary>
internal sealed class RandomValidSteps(Random random) : RandomStatementSteps(random)
{
    private readonly string _id = random.Next(3) == 0 ? "p:id" : "id";

    protected override IReadOnlyList<string> Names { get; } = ["a", "b", "a", "b", "c"];

    protected override IReadOnlyList<string> Attributes => [_id, "ref", _id, "ref", "k"];

    public override string Header()
    {
        string model = Pick("(a | b | c)*", "(a*, b*, c?)", "((a | b)+, c?)", "(a, (a | b)*)");
        string dtd =
            $"<!ELEMENT r {model}><!ELEMENT a (c?, b*)><!ELEMENT b {Pick("(#PCDATA | c)*", "(#PCDATA)", "ANY")}><!ELEMENT c EMPTY><!ATTLIST r xmlns:p CDATA #IMPLIED>"
            + $"<!ATTLIST a {_id} ID {Pick("#IMPLIED", "#REQUIRED")} ref IDREF #IMPLIED k NMTOKEN '1'>"
            + $"<!ATTLIST b {_id} {Pick("ID", "ID", "CDATA")} #IMPLIED ref {Pick("IDREF #IMPLIED", "IDREFS #IMPLIED", "IDREF 'x'")} k (1 | 2) #IMPLIED>"
            + $"<!ATTLIST c ref IDREF #IMPLIED k CDATA #FIXED '2'><!ENTITY e '<b>1</b>'>";
        string[] children = [$"<a {_id}='x'>{Pick("", "<c/>", "<b/>", "&e;")}</a>", Pick("", $"<a {_id}='y'/>", $"<a {_id}='y' ref='x'/>"), Pick("<b/>", "<b ref='x'/>", "&e;")];
        return $"namespace p: urn:p\nnamespace q: urn:q\ndocument: <!DOCTYPE r [{dtd}]><r xmlns:p='urn:p'>{string.Join(Pick("", " "), children)}</r>\nvalidate: doc";
    }

    protected override string ValueOf(string attribute) => attribute == "k" ? Number() : OneIn(8) ? Pick("x y", " z ") : Id();

    protected override string Fragment() => Pick($"<a {_id}=\"{Id()}\"/>", $"<a {_id}=\"z\"><c ref=\"{Id()}\"/></a>", $"<b ref=\"{Id()}\"/>", "<b/>", "<c/>");

    protected override string OwnEdit() => Draw(
        () => SetAttribute(Element(), "ref"),
        () => $"set-attribute {Element()} {_id} {Pick("z", "w")}",
        () => $"delete id('{Id()}')",
        () => "delete (//@ref)[1]",
        () => $"prepend (/r/a)[{Pick("1", "last()")}] <c/>",
        () => $"after /r/a[1] <a {_id}=\"{Pick("z", "w")}\"/>",
        () => $"append /r {Pick("<c/>", $"<b ref=\"{Id()}\"/>")}");
}
