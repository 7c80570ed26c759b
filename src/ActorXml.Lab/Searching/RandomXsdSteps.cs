namespace ActorXml.Lab.Searching;

/// <summary>A document that is bound to an XSD with keys, IDs, defaults and a derived type. Mostly the XSD is enforced.</summary>
internal sealed class RandomXsdSteps(Random random) : RandomStatementSteps(random)
{
    private const string Instance = "http://www.w3.org/2001/XMLSchema-instance";

    protected override IReadOnlyList<string> Names { get; } = ["a", "b", "a", "b", "v"];

    protected override IReadOnlyList<string> Attributes { get; } = ["k", "k", "id", "ref", "m"];

    public override string Header()
    {
        string children = Pick(
            "<xs:sequence><xs:element name='a' type='T' maxOccurs='4'/><xs:element name='b' type='T' minOccurs='0' maxOccurs='2' nillable='true'/></xs:sequence>",
            "<xs:choice maxOccurs='unbounded'><xs:element name='a' type='T'/><xs:element name='b' type='T' nillable='true'/></xs:choice>");
        string fields = Pick("<xs:field xpath='@k'/>", "<xs:field xpath='@k'/>", "<xs:field xpath='v'/>", "<xs:field xpath='@k'/><xs:field xpath='@m'/>");
        string kind = Pick("key", "unique");
        string schema =
            $"<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='r'><xs:complexType>{children}</xs:complexType>"
            + $"<xs:{kind} name='K'><xs:selector xpath='{Pick("a", "a", ".//a")}'/>{fields}</xs:{kind}><xs:keyref name='R' refer='K'><xs:selector xpath='b'/>{fields}</xs:keyref></xs:element>"
            + $"<xs:complexType name='T'><xs:sequence><xs:element name='v' type='xs:int' minOccurs='0'{Pick("", "", " default='3'")}/></xs:sequence>"
            + $"<xs:attribute name='k' type='xs:int'/><xs:attribute name='m' type='xs:token'{Pick("", " default='1'")}/><xs:attribute name='id' type='xs:ID'/><xs:attribute name='ref' type='xs:IDREF'/></xs:complexType>"
            + "<xs:complexType name='U'><xs:complexContent><xs:extension base='T'><xs:sequence><xs:element name='w' minOccurs='0' type='xs:string'/></xs:sequence>"
            + "<xs:attribute name='n' type='xs:IDREFS'/></xs:extension></xs:complexContent></xs:complexType></xs:schema>";
        string[] records = [Record("a", "1", " id='x'"), Record("a", "2", Pick("", " xsi:type='U'", " xsi:type='U' n='x'", " id='y'")), Pick("<b/>", Record("b", "1", ""), Record("b", "2", " ref='x'"))];
        return $"namespace p: urn:p\nnamespace q: urn:q\nnamespace xsi: {Instance}\ndocument: <r xmlns:xsi='{Instance}'>{string.Join(Pick("", " "), records)}</r>\n"
            + $"schema: {schema}\n{(OneIn(8) ? "" : "validate: doc")}";
    }

    protected override string ValueOf(string attribute) => attribute is "k" or "m" ? Key() : Id();

    protected override string Fragment() => Record(Pick("a", "b"), Key(), Pick("", "", $" id='{Id()}'", $" ref='{Id()}'", " xsi:type='U'"));

    protected override string OwnEdit() => Draw(
        () => $"set-attribute {Element()} xsi:type {Pick("U", "U", "T", "")}",
        () => $"set-attribute /r/b[1] xsi:nil {Pick("true", "")}",
        () => $"set-attribute {Element()} n {Id()}",
        () => $"append {Element()} {Pick("<w/>", $"<v>{Key()}</v>")}",
        () => $"set (//v)[{Number()}] {Pick(Key(), Key(), "\"\"")}",
        () => $"after /r/a[1] {Record("a", Pick("3", "03", "4"), "")}",
        () => $"append /r {Record("b", Key(), "")}",
        () => $"delete /r/{Pick("a[1]", "a[2]", "b[1]")}");

    private static string Record(string name, string key, string attributes) => $"<{name} k='{key}' m='1'{attributes}><v>{key}</v></{name}>";

    private string Key() => OneIn(4) ? Pick("03", "4") : Number();
}
