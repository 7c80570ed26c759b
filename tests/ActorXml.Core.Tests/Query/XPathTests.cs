using System.Globalization;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml.Core.Tests.Query;

public class XPathTests
{
    private const string Shop = """<shop xmlns:t="urn:tax" xml:lang="en-GB"><?pi one?><aisle n="1"><jar id="a" p="2">fig</jar><jar id="b" p="10.5" t:rate="low">plum</jar></aisle><!--c--><aisle n="2"><jar id="c" p="x">pear<jar id="d" p="02"/></jar><div>7</div></aisle></shop>""";

    [Theory]
    [InlineData("//jar/@id", "a|b|c|d")]
    [InlineData("//jar[1]/@id", "a|c|d")]
    [InlineData("(//jar)[last()]/@id", "d")]
    [InlineData("/descendant::jar[3]/@id", "c")]
    [InlineData("//jar[@p = 2]/@id", "a|d")]
    [InlineData("//jar[@p = '2']/@id", "a")]
    [InlineData("//jar[@id = 'b'][1]/@id", "b")]
    [InlineData("//jar[@id = 'b'][2]", "")]
    [InlineData("/shop/aisle/jar[@id = 'd']", "")]
    [InlineData("//jar[@id = 'd']/ancestor::*[2]/@n", "2")]
    [InlineData("//jar[@id = 'd']/preceding::jar/@id", "a|b")]
    [InlineData("//jar[@id = 'd']/preceding::node()[2]", "<!--c-->")]
    [InlineData("//@p[. = 'x']/following::*[1]/@id", "d")]
    [InlineData("//aisle[2]/preceding-sibling::node()[last()]", "<?pi one?>")]
    [InlineData("//@t:rate/../@id | //@n", "1|b|2")]
    [InlineData("//@id//*[@id = 'a']", "")]
    [InlineData("//@t:*", "low")]
    [InlineData("/shop/namespace::*", "urn:tax|http://www.w3.org/XML/1998/namespace")]
    [InlineData("name((//jar[1]/namespace::t | //jar/@id)[1])", "t")]
    [InlineData("//div div //div", "1")]
    [InlineData("count(//*[lang('EN')]) * count(*)", "8")]
    [InlineData("sum(//jar[@p > 0]/@p)", "14.5")]
    [InlineData("//nothing = false()", "true")]
    [InlineData("//jar/@p != //jar/@p", "true")]
    [InlineData("'10' < '9'", "false")]
    [InlineData("3 > 2 > 1", "false")]
    [InlineData("1 div 0", "Infinity")]
    [InlineData("1 div round(-0.2)", "-Infinity")]
    [InlineData("-0", "0")]
    [InlineData("round(0.49999999999999994)", "0")]
    [InlineData("100000000000 * 1000000000", "100000000000000000000")]
    [InlineData("1 div 10000000", "0.0000001")]
    [InlineData("number('1e3')", "NaN")]
    [InlineData("substring('a𝄞c', 2, 1)", "𝄞")]
    [InlineData("translate('a𝄞c', '𝄞c', 'b')", "ab")]
    [InlineData("'&amp;'", "&amp;")]
    public void An_expression_gives_the_same_on_stored_and_constructed_nodes(string expression, string expected) =>
        Assert.All(Queries.BothKinds(Shop), document => Assert.Equal(expected, document.XPath(expression).Printed()));

    [Theory]
    [InlineData("//jar[", "XPST0003", 1, 7)]
    [InlineData("//jar\n  [@id = 'a' and]", "XPST0003", 2, 17)]
    [InlineData("child::", "XPST0003", 1, 8)]
    [InlineData("sideways::a", "XPST0003", 1, 1)]
    [InlineData("1e3", "XPST0003", 1, 2)]
    [InlineData("a/(b)", "XPST0003", 1, 3)]
    [InlineData("1 + upper-case('a')", "XPST0017", 1, 5)]
    [InlineData("count()", "XPST0017", 1, 1)]
    [InlineData("//nothing[@id = $missing]", "XPST0008", 1, 17)]
    [InlineData("//q:jar", "XPST0081", 1, 3)]
    [InlineData("1 + count(1)", "XPTY0004", 1, 5)]
    [InlineData("//jar | 1", "XPTY0004", 1, 9)]
    public void An_error_has_its_code_and_position(string expression, string code, int line, int column)
    {
        var error = Assert.Throws<QueryException>(() => Queries.InMemory(Shop).XPath(expression));

        Assert.Equal((code, line, column), (error.Code, error.Line, error.Column));
    }

    [Fact]
    public void The_message_points_into_the_expression()
    {
        var error = Assert.Throws<QueryException>(() => Queries.InMemory(Shop).XPath("//jar[@id = ]"));

        Assert.Equal("XPST0003 at line 1, column 13: Expected an expression, but found ']'.\n  //jar[@id = ]\n              ^", error.Message);
    }

    [Fact]
    public void One_compiled_query_follows_each_documents_prefixes_and_the_callers_come_first()
    {
        var query = CompiledQuery.Compile("string(//p:v)", Language.XPath1, XmlLimits.Default);
        Node Binding(string uri) => Queries.InMemory($"<r xmlns:p='{uri}'><v xmlns='urn:1'>1</v><v xmlns='urn:2'>2</v></r>");

        Assert.Equal("1", query.Evaluate(Binding("urn:1"), new()).ToXPathString());
        Assert.Equal("2", query.Evaluate(Binding("urn:2"), new()).ToXPathString());
        Assert.Equal("1", query.Evaluate(Binding("urn:2"), new() { Namespaces = new Dictionary<string, string> { ["p"] = "urn:1" } }).ToXPathString());
    }

    [Fact]
    public void Results_do_not_depend_on_the_culture()
    {
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "~" }, DateTimeFormat = { TimeSeparator = "." } };
        try
        {
            Assert.Equal("-1.5", Queries.InMemory(Shop).XPath("0.5 - number('2.0')").ToXPathString());
            Assert.Equal("-1.5|-1.0E-7|10:30:00", Queries.InMemory(Shop).XQuery("0.5 - xs:decimal('2.0'), -1e-7, xs:time('10:30:00')").Printed());
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [InlineData("//jar[@p < '3']", true)]
    [InlineData("//a[$b]/p:c", true)]
    [InlineData("upper-case(//jar)", false)]
    [InlineData("for $j in //jar return $j", false)]
    [InlineData("//jar/name()", false)]
    [InlineData("delete node //jar", false)]
    public void What_is_valid_XPath_1_is_detected_as_that(string text, bool isXPath1) =>
        Assert.Equal(isXPath1 ? Language.XPath1 : Language.XQuery, CompiledQuery.Detect(text, XmlLimits.Default));
}
