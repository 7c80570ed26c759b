namespace ActorXml.Core.Tests.Query;

public class XQueryTests
{
    private const string Ledger = """<ledger xmlns:m="urn:m" xmlns:unused="urn:u"><e who="ann" sum="0.10" on="2024-02-28"/><e who="bob" sum="0.20" on="2024-03-01">late</e><e who="ann" sum="12" m:flag="1"/></ledger>""";

    [Theory]
    [InlineData("for $e at $i in //e where $e/@who = 'ann' return $i", "1|3")]
    [InlineData("for $e in //e order by $e/@who descending, xs:decimal($e/@sum) descending return data($e/@sum)", "0.20|12|0.10")]
    [InlineData("for $e in //e order by $e/@on empty greatest return string($e/@sum)", "0.10|0.20|12")]
    [InlineData("for $e in //e order by $e/@on return string($e/@sum)", "12|0.10|0.20")]
    [InlineData("for $e in //e group by $w := $e/@who count $n return $n || $w || sum($e/xs:decimal(@sum))", "1ann12.1|2bob0.2")]
    [InlineData("for $a in 1 to 3, $b in $a to 3 let $c := $a * $b where $c mod 2 = 1 return $c", "1|3|9")]
    [InlineData("let $x := 1 return (let $x := $x + 1 return $x, $x)", "2|1")]
    [InlineData("some $e in //e satisfies $e/@sum > 10, every $e in //e satisfies $e/@on, every $x in () satisfies false()", "true|false|true")]
    [InlineData("if (//e[4]) then 'many' else 'few'", "few")]
    [InlineData("switch (//e[2]/@who) case 'ann' case 'bob' return 1 default return 2", "1")]
    [InlineData("(1, 'a', //e[1], 2.5) ! (typeswitch (.) case $n as xs:decimal return $n + 1 case element(e) return 'e' default $d return $d)", "2|a|e|3.5")]
    [InlineData("(10 to 2000000000)[3], count(1 to 2000000000), (1, 2, 3)[. > 1][1]", "12|2000000000|2")]
    [InlineData("1 eq 1.0, 'a' lt 'b', () eq 1, (1, 2) != (1, 2), //e[1] << //e[2], //e[1] is (//e)[1]", "true|true|true|true|true")]
    [InlineData("(//e except //e[2]) / string(@sum), count(//e intersect //e[@on]), count(//e union /*)", "0.10|12|2|4")]
    [InlineData("0.1 + 0.2, 0.1e0 + 0.2e0, 1 div 4, 7 idiv -2, -7 mod 2, 1e6, -0e0, 1 div 0e0, xs:float(0.1), () + 1", "0.3|0.30000000000000004|0.25|-3|-1|1.0E6|-0|INF|0.1")]
    [InlineData("' 12 ' cast as xs:integer, '1.5' castable as xs:integer, 300 castable as xs:byte, xs:boolean('0'), xs:integer(-2.9), xs:string(1.50)", "12|false|false|false|-2|1.5")]
    [InlineData("1 instance of xs:decimal, (1, 2) instance of xs:integer?, //@who instance of attribute(who)+, () instance of empty-sequence()", "true|false|true|true")]
    [InlineData("xs:date(//e[2]/@on) - xs:date(//e[1]/@on), xs:date('2024-01-31') + xs:yearMonthDuration('P1M'), count(//e[@on < xs:date('2024-03-01')])", "P2D|2024-02-29|1")]
    [InlineData("xs:dateTime('2024-01-01T01:00:00+01:00') eq xs:dateTime('2023-12-31T24:00:00Z'), xs:dayTimeDuration('PT90M') * 1.5, xs:time('23:00:00') + xs:dayTimeDuration('PT2H')", "true|PT2H15M|01:00:00")]
    [InlineData("'it''s &lt;&#x41;' (: a (: nested :) comment :) => upper-case()", "IT'S <A")]
    [InlineData("<a b='{1, 2}-{3}' c=\"{{&quot;}}\"> <b/> x {1, 2}{3} {()}<![CDATA[<]]></a>", "<a b=\"1 2-3\" c=\"{&quot;}\"><b/> x 1 23&lt;</a>")]
    [InlineData("declare boundary-space preserve; <a> {1} </a>", "<a> 1 </a>")]
    [InlineData("<a>{for $i in 1 to 3 return $i, <b/>, 4}</a>", "<a>1 2 3<b/>4</a>")]
    [InlineData("element {'m:x'} {//e[1]/@who, attribute n {1}, text {'t'}, comment {'c'}, processing-instruction p {' v'}}", "<m:x xmlns:m=\"urn:m\" who=\"ann\" n=\"1\">t<!--c--><?p v?></m:x>")]
    [InlineData("<a xmlns='urn:a'><b/>{element c {}, element {QName('', 'd')} {}}</a>", "<a xmlns=\"urn:a\"><b/><c/><d xmlns=\"\"/></a>")]
    [InlineData("<m:a xmlns:m='urn:other'>{//@*:flag}</m:a>", "<m:a xmlns:m=\"urn:other\" xmlns:ns1=\"urn:m\" ns1:flag=\"1\"/>")]
    [InlineData("//e[3]", "<e xmlns:m=\"urn:m\" who=\"ann\" sum=\"12\" m:flag=\"1\"/>")]
    [InlineData("sort(in-scope-prefixes(<a>{//e[1]}</a>/e))", "m|unused|xml")]
    [InlineData("<a>{//e[2]}</a>/e is //e[2], count(<a>x{'y'}{//text()}</a>/text()), count((1, 2) ! <a/>/.), count((for $i in (1, 2) return <a/>)/.)", "false|1|2|2")]
    [InlineData("document {<a/>}/a/(/) instance of document-node()", "true")]
    [InlineData("declare default element namespace 'urn:d'; <a><b c='1'/></a>/b/@c, count(//e), count(//Q{}e)", "1|0|3")]
    [InlineData("declare variable $n := local:f(5); declare function local:f($n as xs:integer) { if ($n = 0) then 1 else $n * local:f($n - 1) }; $n", "120")]
    [InlineData("declare function local:cents($v as xs:decimal) as xs:integer { xs:integer($v * 100) }; //e/local:cents(@sum)", "10|20|1200")]
    [InlineData("xquery version '1.0'; declare variable $d external := 4; $d", "4")]
    [InlineData("<r><for/><if/><return/></r>/(for, if, return)/name()", "for|if|return")]
    public void A_query_gives_the_same_on_stored_and_constructed_nodes(string query, string expected) =>
        Assert.All(Queries.BothKinds(Ledger), document => Assert.Equal(expected, document.XQuery(query).Printed()));

    [Theory]
    [InlineData("1 + 'a'", "XPTY0004")]
    [InlineData("//e/@sum + 1", "XPTY0004")]
    [InlineData("//e[1]/@sum eq 0.1", "XPTY0004")]
    [InlineData("//e/@who = 1", "FORG0001")]
    [InlineData("1 = 2 = 3", "XPST0003")]
    [InlineData("1 div 0", "FOAR0001")]
    [InlineData("9223372036854775807 + 1", "FOAR0002")]
    [InlineData("xs:date('2023-02-29')", "FORG0001")]
    [InlineData("xs:date('9999-12-31') + xs:dayTimeDuration('P1D')", "FODT0001")]
    [InlineData("if ((1, 2)) then 1 else 2", "FORG0006")]
    [InlineData("for $x in (1, 'a') order by $x return $x", "XPTY0004")]
    [InlineData("for $x as xs:string in 1 return $x", "XPTY0004")]
    [InlineData("1 treat as xs:string", "XPDY0050")]
    [InlineData("(1, 2)/a", "XPTY0019")]
    [InlineData("//e/(., 1)", "XPTY0018")]
    [InlineData("<a/>/(/)", "XPDY0050")]
    [InlineData("<a></b>", "XQST0118")]
    [InlineData("<a b='1' b='2'/>", "XQST0040")]
    [InlineData("<a>{//@who}</a>", "XQDY0025")]
    [InlineData("<a>x{//e[1]/@who}</a>", "XQTY0024")]
    [InlineData("element {'a b'} {}", "XQDY0074")]
    [InlineData("comment {'a--b'}", "XQDY0072")]
    [InlineData("attribute xmlns {'a'}", "XQDY0044")]
    [InlineData("'a & b'", "XPST0003")]
    [InlineData("declare function local:f() { . }; local:f()", "XPDY0002")]
    [InlineData("declare function local:f($a as xs:integer) { $a }; local:f('1')", "XPTY0004")]
    [InlineData("declare function f() { 1 }; 1", "XQST0045")]
    [InlineData("declare variable $a := $b; declare variable $b := $a; $a", "XQDY0054")]
    [InlineData("declare variable $a external; $a", "XPDY0002")]
    [InlineData("error(QName('urn:x', 'OVERDRAWN'), 'No money.')", "OVERDRAWN")]
    public void A_fault_has_the_standard_code_and_a_position(string query, string code)
    {
        var error = Assert.Throws<QueryException>(() => Queries.InMemory(Ledger).XQuery(query));

        Assert.Equal((code, 1), (error.Code, error.Line));
    }

    [Theory]
    [InlineData("map { 'a': 1 }", "Maps")]
    [InlineData("[1, 2]", "arrays")]
    [InlineData("function($a) { $a }", "Function items")]
    [InlineData("count#1", "Function items")]
    [InlineData("let $f := 1 return $f(2)", "Dynamic function calls")]
    [InlineData("try { 1 } catch * { 2 }", "try")]
    [InlineData("import module namespace a = 'urn:a'; 1", "Modules")]
    [InlineData("declare option a 'b'; 1", "declare option")]
    [InlineData("validate { <a/> }", "Validate")]
    [InlineData("for tumbling window $w in 1 start when true() return 1", "Window")]
    [InlineData("for $a in 1 order by $a collation 'urn:de' return $a", "Collations")]
    [InlineData("//e[. contains text 'a']", "Full-text")]
    [InlineData("update delete //e", "eXist-db")]
    [InlineData("1 cast as xs:gYear", "xs:gYear")]
    [InlineData("format-date(current-date(), '[Y]')", "format-date")]
    public void What_is_not_supported_is_refused_by_name(string query, string named)
    {
        var error = Assert.Throws<QueryException>(() => Queries.InMemory(Ledger).XQuery(query));

        Assert.Contains(named, error.Reason);
        Assert.Contains("supported", error.Reason);
    }
}
