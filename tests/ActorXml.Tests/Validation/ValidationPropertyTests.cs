using System.Text;
using System.Xml;
using System.Xml.Linq;
using System.Xml.Schema;

namespace ActorXml.Tests.Validation;

/// <summary>Random edits, each judged twice: by the commit, which looks at the changes, and by System.Xml, which reads the whole document.</summary>
public sealed class ValidationPropertyTests
{
    private const string Attributes = "<xs:attribute name='i' type='xs:ID'/><xs:attribute name='r' type='xs:IDREFS'/><xs:attribute name='n' type='xs:int'/>";
    private const string Start = "<r xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'><a i='x'><c>1</c></a><a r='x'><c>2</c></a></r>";

    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("ACTORXML_ROUNDS"), out int rounds) ? rounds : 125;
    private static readonly string[] Names = ["a", "a", "b", "b", "c", "d"], Values = ["x", "y", "z", "x y", " y ", "1", "2", "01"];

    private static readonly Dictionary<string, string> Cases = new()
    {
        ["groups"] = Dtd("(a+, b*, (c | d)?)", "(b?, c*)"),
        ["state far from the edit"] = Dtd("((a, (a | b)*, c?) | (b, (a | b)*, d?))", "(c, (b, c)*)"),
        ["counting by twos"] = Dtd("((a, a) | b)*", "(#PCDATA | c)*"),
        ["any"] = Dtd("ANY", "(c | a)+"),
        ["counts"] = Xsd("<xs:sequence maxOccurs='2'><xs:element ref='a' maxOccurs='3'/><xs:element ref='b' minOccurs='0' maxOccurs='unbounded'/></xs:sequence>"),
        ["large counts"] = Xsd("<xs:sequence><xs:element ref='a' minOccurs='2' maxOccurs='5000'/><xs:element ref='b' minOccurs='0'/></xs:sequence>"),
        ["all"] = Xsd(Many("<xs:element ref='a'/>"), a: "<xs:all><xs:element ref='c'/><xs:element ref='b' minOccurs='0'/></xs:all>"),
        ["substitutes"] = Xsd(Many("<xs:element ref='a'/><xs:element ref='c'/>"), d: "type='xs:short' substitutionGroup='c'"),
        ["lax"] = Xsd(Many("<xs:any processContents='lax'/>")),
        ["strict"] = Xsd(Many("<xs:any namespace='##local'/>")),
        ["other namespaces"] = Xsd(Many("<xs:element ref='a'/><xs:any namespace='##other' processContents='skip'/>")),
        ["types by position"] = Xsd("<xs:sequence><xs:element ref='a' minOccurs='2' maxOccurs='2'/><xs:any processContents='skip' minOccurs='0' maxOccurs='unbounded'/></xs:sequence>"),
        ["keys"] = Xsd(Many("<xs:element ref='a'/><xs:element ref='b'/>"), keys: """
            <xs:unique name='k'><xs:selector xpath='a/c'/><xs:field xpath='.'/></xs:unique>
            <xs:keyref name='f' refer='k'><xs:selector xpath='.//b'/><xs:field xpath='@n'/></xs:keyref>
            """),
        ["IDs in elements"] = Xsd(Many("<xs:element ref='a'/><xs:element ref='b'/><xs:element ref='d'/>"), d: "type='xs:ID'"),
    };

    [Fact]
    public async Task The_verdict_on_the_changes_is_that_of_a_full_validation()
    {
        await using var test = await TestStore.OpenAsync();
        foreach (var (seed, (name, schema)) in Cases.Index())
        {
            var (random, judge) = (new Random(seed), Schemas.Judge(schema));
            string start = schema.StartsWith("<!", StringComparison.Ordinal) ? $"<r>{Start[(Start.IndexOf('>') + 1)..]}" : Start, before = start;
            int accepted = 0;
            for (int round = 0; round < Rounds; round++)
            {
                if (round % 125 == 0)
                    await test.ImportAsync(before = start, schema, validate: true);
                var (transaction, document) = await test.BeginAsync("t");
                for (int edits = random.Next(5) / 2 + 1; edits > 0; edits--)
                    await EditAsync(document, random);
                var output = new MemoryStream();
                await transaction.ExportAsync("doc", output);
                string after = Encoding.UTF8.GetString(output.ToArray());

                var refusal = await Record.ExceptionAsync(() => transaction.CommitAsync());
                string? fault = judge(after);
                Assert.True(fault is null ? refusal is null : refusal is InvalidDocumentException, $"Seed {seed} ({name}), round {round}\n{before}\n{after}\nSystem.Xml: {fault}\nCommit: {refusal}");
                accepted += refusal is null && after != before ? 1 : 0;
                before = refusal is null ? after : before;
                if (round % 125 == 124)
                    Assert.Empty(await test.Store.CheckAsync());
            }

            Assert.InRange(accepted, Rounds / 40, Rounds * 9 / 10);
        }
    }

    private static string Dtd(string root, string a) => $"""
        <!ELEMENT r {root}> <!ELEMENT a {a}> <!ELEMENT b (c?)> <!ELEMENT c (#PCDATA)> <!ELEMENT d EMPTY>
        <!ATTLIST a i ID #IMPLIED r IDREFS #IMPLIED n (1 | 2) #IMPLIED> <!ATTLIST b i IDREF #IMPLIED r ID #IMPLIED n CDATA #IMPLIED> <!ATTLIST d i CDATA #REQUIRED>
        """;

    private static string Many(string choices) => $"<xs:choice maxOccurs='unbounded'>{choices}</xs:choice>";

    private static string Xsd(string root, string a = "<xs:sequence><xs:element ref='c' maxOccurs='3'/></xs:sequence>", string d = "type='B'", string keys = "") => Schemas.Xsd($"""
        <xs:element name='r'><xs:complexType>{root}</xs:complexType>{keys}</xs:element>
        <xs:element name='a'><xs:complexType>{a}{Attributes}</xs:complexType></xs:element>
        <xs:element name='b' type='B' nillable='true'/> <xs:element name='c' type='xs:int'/> <xs:element name='d' {d}/>
        <xs:complexType name='B' mixed='true'><xs:sequence><xs:element ref='c' minOccurs='0'/></xs:sequence><xs:attribute name='i' type='xs:IDREF'/><xs:attribute name='n' type='xs:int'/></xs:complexType>
        <xs:complexType name='x' mixed='true'><xs:complexContent><xs:extension base='B'>
          <xs:sequence><xs:element ref='b' minOccurs='0'/></xs:sequence><xs:attribute name='r' type='xs:ID'/>
        </xs:extension></xs:complexContent></xs:complexType>
        """);

    private static XNode Content(Random random) => random.Next(12) switch
    {
        0 => new XText(" "),
        1 => new XText(Pick(Values, random)),
        2 => new XComment("c"),
        3 => new XElement("{urn:other}e"),
        _ => Pick(Names, random) switch
        {
            "a" => new XElement("a", random.Next(3) == 0 ? new XAttribute(Pick(["i", "r"], random), Pick(Values, random)) : null, new XElement("c", random.Next(6))),
            "c" => new XElement("c", random.Next(6)),
            var name => new XElement(name, random.Next(3) == 0 ? new XAttribute("i", Pick(Values, random)) : null),
        },
    };

    private static T Pick<T>(IReadOnlyList<T> items, Random random) => items[random.Next(items.Count)];

    private static async Task EditAsync(StoredNode document, Random random)
    {
        var elements = await document.SelectAsync("//*");
        var (element, node) = (Pick(elements, random), Pick(await document.SelectAsync("/r//node() | //@*") is { Count: > 0 } all ? all : elements, random));
        XNamespace xsi = XmlSchema.InstanceNamespace;
        try
        {
            await (random.Next(14) switch
            {
                0 or 1 => node.DeleteAsync(),
                2 or 3 => Done(element.InsertAfterAsync(Content(random))),
                4 => Done(node.InsertBeforeAsync(Content(random))),
                5 => Done(element.AppendAsync(Content(random))),
                6 => Done(elements[0].AppendAsync(Content(random))),
                7 => Done(node.ReplaceAsync(Content(random))),
                8 => node.RenameAsync(node.NodeType == XmlNodeType.Attribute ? Pick(["i", "r", "n"], random) : Pick(Names, random)),
                9 => node.SetTextAsync(Pick(Values, random)),
                10 => node.MoveToAsync(element),
                11 => random.Next(2) == 0 ? element.SetAttributeAsync(xsi + "type", "x") : element.SetAttributeAsync(xsi + "nil", "true"),
                _ => element.SetAttributeAsync(Pick(["i", "r", "n"], random), Pick(Values, random)),
            });
        }
        catch (ActorXmlException refusal) when (refusal.GetType() == typeof(ActorXmlException))
        {
            // The edit would not have been well-formed, and has changed nothing.
        }

        static async ValueTask Done(ValueTask<StoredNode> insert) => await insert;
    }
}
