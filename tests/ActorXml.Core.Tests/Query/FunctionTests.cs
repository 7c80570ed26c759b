using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml.Core.Tests.Query;

public class FunctionTests
{
    private static readonly Node Empty = Queries.InMemory("<r/>");

    [Theory]
    [InlineData("string-join((1, 'b'), '-'), upper-case('straße'), lower-case('ÄI'), ends-with('abc', 'bc'), encode-for-uri('a b/é'), xs:anyURI(' a  b ')", "1-b|STRASSE|äi|true|a%20b%2F%C3%A9|a b")]
    [InlineData("compare('\uFFFD', '𝄞'), compare((), 'a'), string-to-codepoints('a𝄞'), codepoints-to-string((72, 119070)), codepoint-equal('a', 'a')", "-1|97|119070|H𝄞|true")]
    [InlineData("matches('ab&#10;', '^ab$'), matches('a&#10;b', '^b', 'm'), matches('𝄞', '^.$'), matches('A', 'a', 'i'), matches('a', '.', 'q'), matches('ab', 'a b', 'x')", "false|true|true|true|false|true")]
    [InlineData(@"matches('_', '\w'), matches('&#160;', '\s'), matches('a-1', '^\i\c*$'), matches('e', '[a-z-[aeiou]]'), matches('abab', '^(ab)\1$')", "false|false|true|false|true")]
    [InlineData(@"replace('2024-03', '(\d+)-(\d+)', '$2/$1 \$$3'), replace('a.b', '.', '$', 'q'), replace('ab', '(a)', '$12')", "03/2024 $|a$b|a2b")]
    [InlineData(@"tokenize('a, b,', ',\s*'), count(tokenize('', ',')), tokenize(' x  y '), tokenize('a1b', '(\d)')", "a|b||0|x|y|a|b")]
    [InlineData("round(2.5), round(-2.5), round(-2.6), round(1.005, 2), round(1250, -2), round-half-to-even(2.5), round-half-to-even(0.125e0, 2), floor(-0.5), ceiling(1.1e0), abs(-3), round(())", "3|-2|-3|1.01|1300|2|0.12|-1|2|3")]
    [InlineData("sum(()), sum((), ()), sum((0.1, 0.2)), avg((1, 2)), avg(()), min((3, 1.5)), max(('a', 'b')), max((1, 0e0 div 0)), max(<a>10</a> | <a>9</a>)", "0|0.3|1.5|1.5|b|NaN|10")]
    [InlineData("format-number(1234567.125, '#,##0.00'), format-number(-5, '0.0;(0.0)'), format-number(0.256, '0%'), format-number(7, '000'), format-number(-0.5, '$0.##'), format-number(2, '#.#')", "1,234,567.12|(5.0)|26%|007|-$0.5|2.0")]
    [InlineData("math:sqrt(9), math:pow(2, 10), number('x'), number(true())", "3|1024|NaN|1")]
    [InlineData("distinct-values((1, 1.0, 1e0, '1', <a>1</a>, 0e0 div 0, 0e0 div 0))", "1|1|NaN")]
    [InlineData("index-of((5, 'a', 5), 5), reverse(1 to 2), remove((7, 8), 1), insert-before((1, 3), 2, 2), head(4 to 9), tail((1, 2))", "1|3|2|1|8|1|2|3|4|2")]
    [InlineData("subsequence(1 to 5, 2, 2), subsequence(1 to 3, 0, 2), subsequence(1 to 3, 3), subsequence(1 to 3, 9), sort((3, 1, 2))", "2|3|1|3|1|2|3")]
    [InlineData("deep-equal(<a x='1' y='2'><!--c-->t</a>, <a y='2' x='1'>t</a>), deep-equal(<a x='1'/>, <a x='2'/>), deep-equal(<a><b/><c/></a>, <a><b><c/></b></a>), deep-equal((1, 2), (1, 2.0))", "true|false|false|true")]
    [InlineData("node-name(<p:a xmlns:p='urn:p'/>) eq QName('urn:p', 'q:a'), prefix-from-QName(xs:QName('xs:a')), root(<a><b/></a>/b)/name(), has-children(<a b=''/>), serialize(<a>&lt;</a>)", "true|xs|a|false|<a>&lt;</a>")]
    [InlineData("year-from-date(xs:date('2024-03-01')), seconds-from-time(xs:time('01:02:03.5')), days-from-duration(xs:duration('-P1Y2DT30H')), timezone-from-date(xs:date('2024-03-01-05:30'))", "2024|3.5|-3|-PT5H30M")]
    [InlineData("adjust-dateTime-to-timezone(xs:dateTime('2024-01-01T00:30:00+01:00')), dateTime(xs:date('2024-01-01'), xs:time('10:00:00Z'))", "2023-12-31T23:30:00Z|2024-01-01T10:00:00Z")]
    [InlineData("format-number(642120, '####,##'), format-number(1234567, '#,###'), format-number(0.12345, '0.00,00'), format-number(42, '001'), format-number(2.5, '0')", "6421,20|1,234,567|0.12,34|042|2")]
    [InlineData("format-number(12345.678, '0.00e00'), format-number(0.2, '#.#e0'), format-number(-0.05, '0.0e0'), format-number(1e30, '0'), format-number(0.256, '0%')", "1.23e04|0.2e0|-5.0e-2|1000000000000000000000000000000|26%")]
    [InlineData("round(35.425e0, 2), xs:double(-0.0), number(xs:anyURI('1')), max((xs:anyURI('b'), 'a')) instance of xs:string, xs:yearMonthDuration('P1Y') div xs:double('INF')", "35.42|0|NaN|true|P0M")]
    [InlineData("<a xmlns:p='u'>{count(in-scope-prefixes(<b/>))}</a>/string(), string(attribute xml:id {' a  b '}), namespace-uri(element Q{ a&#38;b }x {}), count(<a><b/></a>/Q{}*)", "2|a b|a&b|1")]
    public void Functions_give_what_the_standard_says(string query, string expected) => Assert.Equal(expected, Empty.XQuery(query).Printed());

    [Theory]
    [InlineData("contains(1, '1')", "XPTY0004")]
    [InlineData("string((1, 2))", "XPTY0004")]
    [InlineData("matches('a', ())", "XPTY0004")]
    [InlineData("replace('a', 'a', ())", "XPTY0004")]
    [InlineData("max(xs:duration('P1D'))", "FORG0006")]
    [InlineData("exactly-one(())", "FORG0005")]
    [InlineData("sum((1, 'a'))", "FORG0006")]
    [InlineData("matches('a', '(')", "FORX0002")]
    [InlineData("matches('a', '(?=a)')", "FORX0002")]
    [InlineData(@"matches('a', '\b')", "FORX0002")]
    [InlineData("matches('a', 'a', 'g')", "FORX0001")]
    [InlineData("replace('a', 'x*', '')", "FORX0003")]
    [InlineData("replace('a', 'a', '$')", "FORX0004")]
    [InlineData("codepoints-to-string(0)", "FOCH0001")]
    [InlineData("contains('a', 'a', 'urn:de')", "FOCH0002")]
    [InlineData("doc('http://example.invalid/a.xml')", "FODC0002")]
    [InlineData("format-number(1, '0.0e0%')", "FODF1310")]
    [InlineData("id('a', <e/>)", "FODC0001")]
    [InlineData("string-length(1)", "XPTY0004")]
    [InlineData("xs:dayTimeDuration('P1D') * xs:double('NaN')", "FOCA0005")]
    [InlineData("xs:dayTimeDuration('P1D') div 0", "FODT0002")]
    [InlineData("xs:date('12345-01-01')", "FODT0001")]
    [InlineData("for $v at $v in 1 return $v", "XQST0089")]
    [InlineData("declare ordering ordered; declare ordering ordered; 1", "XQST0065")]
    [InlineData("declare variable $v := 1; declare namespace p = 'u'; 1", "XPST0003")]
    [InlineData("declare variable $v := $v; 1", "XPST0008")]
    [InlineData("declare %public %private variable $v := 1; 1", "XQST0116")]
    [InlineData("declare default function namespace 'u'; declare function item() {1}; 1", "XPST0003")]
    public void A_bad_argument_has_the_standard_code(string query, string code) => Assert.Equal(code, Assert.Throws<QueryException>(() => Empty.XQuery(query)).Code);

    [Fact]
    public void The_current_time_is_the_callers()
    {
        var context = new QueryContext { Now = new DateTimeOffset(2030, 5, 6, 7, 8, 9, TimeSpan.FromHours(2)) };

        Assert.Equal("2030-05-06T07:08:09+02:00|2030-05-06+02:00", Empty.XQuery("current-dateTime(), current-date()", context).Printed());
    }

    [Theory]
    [InlineData("doc('a') is doc('a'), doc('logs/1')/*/name(), doc-available('a'), doc-available('b')", "true|one|true|false")]
    [InlineData("collection() ! document-uri(.), count(collection('logs')/*)", "a|logs/1|logs/2|2")]
    public void Documents_come_from_the_source(string query, string expected) =>
        Assert.Equal(expected, Empty.XQuery(query, new QueryContext { Documents = new Shelf() }).Printed());

    [Fact]
    public void An_exception_of_the_source_passes_through_a_join() =>
        Assert.Throws<KeyNotFoundException>(() => Empty.XQuery("for $i in 1 to 2, $e in /r where $e/doc('b') = $i return 1", new QueryContext { Documents = new Shelf() }));

    private sealed class Shelf : IDocumentSource
    {
        private readonly Dictionary<string, string> _xml = new() { ["a"] = "<a/>", ["logs/1"] = "<one/>", ["logs/2"] = "<two/>" };

        public Node Document(string name) => Queries.InMemory(_xml[name]);

        public IReadOnlyList<string> Names() => [.. _xml.Keys];
    }
}
