using System.Xml.Linq;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query;

public class PatchTests
{
    private const string Plain = """<r xmlns:p="urn:p" k="1"> <a>t</a> <p:b/><!--c--></r>""";

    [Theory]
    [InlineData("<add sel='r/a' pos='prepend'>s<n/></add>", "<a>s<n/>t</a>")]
    [InlineData("<add sel='r' pos='before'> <!--top--> </add>", "<!--top--><r")]
    [InlineData("<add sel='r/a' type='@q:n' xmlns:q='urn:p'>v</add>", "<a p:n=\"v\">")]
    [InlineData("<add sel='r/a' type='namespace::z'>urn:z</add>", "<a xmlns:z=\"urn:z\">")]
    [InlineData("<add sel='r/a' xmlns:q='urn:p'><q:n/><q:m xmlns:q='urn:p'/></add>", "t<p:n/><q:m xmlns:q=\"urn:p\"/>")]
    [InlineData("<add sel='r/a'><![CDATA[<]]></add>", "t<![CDATA[<]]>")]
    [InlineData("<replace sel='r/a'>\n  <n/>\n</replace><replace sel='r/@k'>2</replace>", "k=\"2\"> <n/> <")]
    [InlineData("<replace sel='r/comment()'><!--d--></replace><replace sel='r/namespace::p'>urn:new</replace>", "xmlns:p=\"urn:new\" k=\"1\"> <a>t</a> <p:b/><!--d-->")]
    [InlineData("<remove sel='r/a' ws='both'/>", "\"><p:b/>")]
    [InlineData("<d:remove xmlns:d='urn:diff' xmlns='urn:p' sel='*/b'/><remove sel='r/namespace::p'/>", "<r k=\"1\"> <a>t</a> <!--c-->")]
    [InlineData("<add sel='r/a'>u</add><add sel='r/a'><n id='1'/></add><add sel=\"//n[@id='1']\">v</add><replace sel=\"r/a/text()[. = 'tu']\">w</replace>", "<a>w<n id=\"1\">v</n></a>")]
    public void Operations_apply_in_order(string operations, string expectedPart)
    {
        var stored = Stored.Parse(Plain);

        stored.Run(document => XmlPatch.Apply(document, Patch(operations)));

        Assert.Contains(expectedPart, stored.Xml);
    }

    [Theory]
    [InlineData("<remove sel='r/nothing'/>", "unlocated-node")]
    [InlineData("<remove sel='r/*'/>", "unlocated-node")]
    [InlineData("<remove sel='r/a/namespace::p'/>", "unlocated-node")]
    [InlineData("<remove sel='r/p:b'/>", "invalid-namespace-prefix")]
    [InlineData("<remove sel='r['/>", "invalid-attribute-value")]
    [InlineData("<remove/>", "invalid-diff-format")]
    [InlineData("<remove sel='r/a' position='1'/>", "invalid-diff-format")]
    [InlineData("<remove sel='r'/>", "invalid-root-element-operation")]
    [InlineData("<remove sel='r/comment()' ws='before'/>", "invalid-whitespace-directive")]
    [InlineData("<remove sel='r/namespace::p'/>", "invalid-patch-directive")]
    [InlineData("<move sel='r/a'/>", "invalid-patch-directive")]
    [InlineData("<add sel='r' type='@k'>2</add>", "invalid-patch-directive")]
    [InlineData("<add sel='r' pos='inside'/>", "invalid-attribute-value")]
    [InlineData("<add sel='r' pos='after'><r/></add>", "invalid-root-element-operation")]
    [InlineData("<add sel='r/@k'>2</add>", "invalid-node-types")]
    [InlineData("<replace sel='r/a'>text</replace>", "invalid-node-types")]
    [InlineData("<replace sel='r/namespace::p'/>", "invalid-namespace-uri")]
    public void A_faulty_operation_is_named_with_its_line(string operation, string code)
    {
        var error = Assert.Throws<QueryException>(() => Stored.Parse(Plain).Run(document => XmlPatch.Apply(document, Patch($"<add sel='r/a'>ok</add>\n{operation}"))));

        Assert.Equal((code, 2), (error.Code, error.Line));
        Assert.Contains("Operation 2", error.Message);
    }

    [OutsideDataFact]
    public void The_public_cases_hold()
    {
        var rows = OutsideData.Table("data/patch/cases.tsv").ToList();
        Assert.NotEmpty(rows);
        Assert.All(rows.Select(row => (Stem: OutsideData.PathOf("data/patch/" + row["name"]), Expected: row["expectation"])), row =>
        {
            var stored = Stored.Load(row.Stem + ".doc.xml");
            var error = Record.Exception(() => stored.Run(document => XmlPatch.Apply(document, XDocument.Load(row.Stem + ".patch.xml", LoadOptions.PreserveWhitespace))));

            Assert.Equal(row.Expected, (error as QueryException)?.Code ?? error?.Message ?? "result");
            if (error is null)
                Assert.Equal(Queries.Canonical(File.ReadAllText(row.Stem + ".result.xml")), Queries.Canonical(stored.Xml));
        });
    }

    private static XDocument Patch(string operations) =>
        XDocument.Parse($"<d:diff xmlns:d='urn:diff'>{operations}</d:diff>", LoadOptions.PreserveWhitespace | LoadOptions.SetLineInfo);
}
