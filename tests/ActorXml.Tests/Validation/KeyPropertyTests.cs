using System.Text;
using System.Xml.Linq;
using ActorXml.Core.Accesses;

namespace ActorXml.Tests.Validation;

/// <summary>Random edits under identity constraints, each judged through the index by the commit, and by System.Xml from the whole document.</summary>
public sealed class KeyPropertyTests
{
    private const string Start = """
        <r xmlns="urn:k">
          <g>
            <a n="1" t="x"><v>1</v></a>
            <a n="2" t="y"><v>2</v></a>
            <b n="1" t="x"><v>1</v></b>
          </g>
          <g>
            <a n="3" t="z"><v>3</v></a>
          </g>
        </r>
        """;

    private static readonly XNamespace K = "urn:k";
    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("ACTORXML_ROUNDS"), out int rounds) ? rounds : 200;
    private static readonly string[] Numbers = ["1", "01", "+1", " 2 ", "2.0", "3", "4", "5", "6"], Texts = ["x", " x", "y", "x  y", "x y", "z", "1", ""];

    public static TheoryData<string, string, bool> Constraints => new()
    {
        { Rule("key", "k:g/k:a", "@n") + Reference("k:g/k:b", "@n"), "", true },
        { Rule("unique", ".//k:a", "k:v") + Reference(".//k:b", "@n"), "", true },
        { Rule("unique", "./child::k:g/k:a | k:g/k:c", "attribute::t") + Reference("*/k:b", "@t"), "", true },
        { Rule("key", "k:g/k:a", "@t", "k:v") + Reference(".//k:b", "@t", "@n"), "", true },
        { Rule("unique", ".//k:a/k:v", ".") + Reference("k:g/k:b/k:v", "."), "", true },
        { "", Rule("unique", "k:a", "@n") + Reference("k:b", "k:v"), true },
        { Rule("unique", "k:g/k:*", "@n", "@f"), "", true },
        { Rule("unique", ".//k:a", "@n") + Reference(".//k:b", "@t"), "", true },
        { Rule("unique", "k:g/k:a", ".//k:v"), "", false },
        { Rule("unique", "k:g/k:a", "@n"), Reference("k:b", "@n"), false },
    };

    [Theory]
    [MemberData(nameof(Constraints))]
    public async Task The_verdict_through_the_index_is_that_of_a_full_validation(string onRoot, string onGroups, bool isIndexed)
    {
        string schema = Schema(onRoot, onGroups);
        var (random, judge) = (new Random(onRoot.Length + onGroups.Length), Schemas.Judge(schema));
        string start = judge(Start) is null ? Start : Start.Replace("<b n=\"1\" t=\"x\"><v>1</v></b>", ""), before = start;
        int accepted = 0, refused = 0, readWhole = 0;
        await using var test = await TestStore.OpenAsync();
        for (int round = 0; round < Rounds; round++)
        {
            if (round % 50 == 0)
                await test.ImportAsync(before = start, schema, validate: true);
            var (transaction, document) = await test.BeginAsync("t");
            for (int edits = random.Next(5) / 2 + 1; edits > 0; edits--)
                await EditAsync(document, random);
            var output = new MemoryStream();
            await transaction.ExportAsync("doc", output);
            string after = Encoding.UTF8.GetString(output.ToArray());

            string? fault = judge(after);
            if (fault is null && after != before)
                readWhole += (await CommitValidationTests.AccessesOfCheckAsync(transaction)).Any(access => access is { Kind: AccessKind.ReadSubtree, Label.Depth: <= 1 }) ? 1 : 0;
            var refusal = await Record.ExceptionAsync(() => transaction.CommitAsync());
            Assert.True(fault is null ? refusal is null : refusal is InvalidDocumentException, $"Round {round}\n{before}\n{after}\nSystem.Xml: {fault}\nCommit: {refusal}");
            accepted += refusal is null && after != before ? 1 : 0;
            refused += fault?.Contains("key", StringComparison.OrdinalIgnoreCase) == true ? 1 : 0;
            before = refusal is null ? after : before;
        }

        Assert.InRange(accepted, Rounds / 10, Rounds);
        Assert.InRange(refused, 1, Rounds);
        Assert.True(isIndexed == readWhole < accepted / 5, $"{readWhole} of {accepted} commits read the whole document");
    }

    [Theory]
    [InlineData("dateTime", "2020-01-01T00:00:00.00000006Z", "2020-01-01T00:00:00.0000001Z")]
    [InlineData("dateTime", "2020-01-01T00:00:00z", "2020-01-01T00:00:00Z")]
    [InlineData("double", "Infinity", "INF")]
    [InlineData("double", "nan", "NaN")]
    [InlineData("decimal", "0.00000000000000000000000000000001", "0")]
    [InlineData("date", "0001-01-01+14:00", "0001-01-01")]
    [InlineData("date", "2020-01-01+15:00", "2019-12-31-09:00")]
    public async Task Spellings_that_only_the_validator_takes_for_equal_are_one_key(string type, string one, string other)
    {
        string schema = Schemas.Xsd($"""
            <xs:element name='r'>
              <xs:complexType><xs:sequence><xs:element name='k' type='xs:{type}' maxOccurs='unbounded'/></xs:sequence></xs:complexType>
              {Rule("key", "k", ".")}
            </xs:element>
            """);
        await using var test = await TestStore.OpenAsync();
        foreach (var (stored, added) in ((string, string)[])[(one, other), (other, one)])
        {
            await test.ImportAsync($"<r><k>{stored}</k></r>", schema, validate: true);
            await Assert.ThrowsAsync<InvalidDocumentException>(() => test.Store.RunAsync(async tx => await (await tx.OpenAsync("doc")).UpdateAsync($"insert node <k>{{{added}}}</k> into /r")));
        }
    }

    private static string Rule(string kind, string selector, params string[] fields) => $"<xs:{kind} name='key'>{Paths(selector, fields)}</xs:{kind}>";

    private static string Reference(string selector, params string[] fields) => $"<xs:keyref name='ref' refer='k:key'>{Paths(selector, fields)}</xs:keyref>";

    private static string Paths(string selector, string[] fields) => $"<xs:selector xpath='{selector}'/>{string.Concat(fields.Select(field => $"<xs:field xpath='{field}'/>"))}";

    private static string Schema(string onRoot, string onGroups) => Schemas.Xsd(
        $"""
        <xs:element name='r' type='k:List'>{onRoot}</xs:element> <xs:element name='g' type='k:List'>{onGroups}</xs:element>
        <xs:complexType name='List'><xs:choice minOccurs='0' maxOccurs='unbounded'>
          <xs:element ref='k:g'/><xs:element name='h' type='k:List'/>
          <xs:element name='a' type='k:Token'/><xs:element name='b' type='k:Token'/><xs:element name='c' type='k:String'/>
        </xs:choice></xs:complexType>
        <xs:complexType name='Record'>
          <xs:sequence><xs:element name='v' type='xs:decimal' minOccurs='0' maxOccurs='2'/></xs:sequence>
          <xs:attribute name='n' type='xs:decimal'/><xs:attribute name='f' type='xs:boolean'/>
        </xs:complexType>
        <xs:complexType name='Token'><xs:complexContent><xs:extension base='k:Record'><xs:attribute name='t' type='xs:token'/></xs:extension></xs:complexContent></xs:complexType>
        <xs:complexType name='String'><xs:complexContent><xs:extension base='k:Record'><xs:attribute name='t'/></xs:extension></xs:complexContent></xs:complexType>
        """,
        "targetNamespace='urn:k' xmlns:k='urn:k' elementFormDefault='qualified'");

    private static T Pick<T>(IReadOnlyList<T> items, Random random) => items[random.Next(items.Count)];

    private static XElement NewRecord(Random random) => new(
        K + Pick(["a", "a", "b", "c"], random),
        random.Next(9) > 0 ? new XAttribute("n", Pick(Numbers, random)) : null,
        random.Next(9) > 0 ? new XAttribute("t", Pick(Texts, random)) : null,
        new XAttribute("f", Pick(["true", "1", "false", "0"], random)),
        random.Next(9) > 0 ? new XElement(K + "v", Pick(Numbers, random)) : null);

    private static async Task EditAsync(StoredNode document, Random random)
    {
        var (lists, records) = (await document.SelectAsync("//*[local-name() = 'g' or local-name() = 'h']"), await document.SelectAsync("//*[@n or @t or @f]"));
        if (lists.Count == 0 || records.Count == 0 || random.Next(15) == 0)
        {
            await Pick(await document.SelectAsync("/* | /*/*[not(@*)]"), random).AppendAsync(new XElement(K + "g", NewRecord(random), NewRecord(random)));
            return;
        }

        var (list, record) = (Pick(lists, random), Pick(records, random));
        var part = Pick(await record.SelectAsync("@* | *"), random);
        switch (random.Next(12))
        {
            case 0: await record.DeleteAsync(); break;
            case 1: await (random.Next(4) == 0 ? list : part).DeleteAsync(); break;
            case 2 or 3: await list.AppendAsync(NewRecord(random)); break;
            case 4: await record.ReplaceAsync(NewRecord(random)); break;
            case 5: await record.RenameAsync(K + Pick(["a", "b", "c"], random)); break;
            case 6: await list.RenameAsync(K + Pick(["g", "h"], random)); break;
            case 7: await record.MoveToAsync(list); break;
            case 8: await record.SetAttributeAsync("t", Pick(Texts, random)); break;
            case 9: await record.UpdateAsync("for $v in *[1] return insert node text { '0' } as first into $v"); break;
            default: await part.SetTextAsync(Pick(Numbers, random)); break;
        }
    }
}
