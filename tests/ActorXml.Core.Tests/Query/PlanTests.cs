using ActorXml.Core.Accesses;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query;

/// <summary>The cheaper forms of expressions: that they are chosen, and that they change no result.</summary>
public class PlanTests
{
    [Theory]
    [InlineData("//account[@id = $x]")]
    [InlineData("//account[@open and $x = @id]/history")]
    [InlineData("//*[@id = ($x, 'a2')][1]")]
    [InlineData("/bank//account[@id eq $x]")]
    [InlineData("/descendant::account[@id = $x][last()]")]
    [InlineData("/bank/branch/account[@id = $x]")]
    [InlineData("let $d := . return $d/bank/*/account[@id = $x]")]
    [InlineData("for $a in //account let $h := $a/history where $a/@id = $x return $h")]
    [InlineData("some $a in /bank/branch/account satisfies $a/@id = $x")]
    [InlineData("//account[@id = /bank/@main]")]
    [InlineData("$x = //account/@id")]
    [InlineData("/bank[not(branch/account/@id = 'none')]")]
    [InlineData("//(account | branch)[@id = $x]/history")]
    [InlineData("(//account | //branch)[@id = $x]")]
    [InlineData("declare variable $all := //account; $all[@id = $x]")]
    [InlineData("let $all := /bank/branch/account return $all[@id = $x] and $all[@id = $all[@id = 'a2']/@id]")]
    [InlineData("for $a in //account where $a[@id = $x] return $a")]
    [InlineData("for $a in //account return if ($a/@id = $x) then $a else ()")]
    [InlineData("for $a in //account, $id in $a/@id where $id = $x return $a")]
    [InlineData("//account[count(@id[. = $x]) > 0]")]
    [InlineData("//account[not($x) or @id = $x]")]
    [InlineData("//account[if (empty($x)) then true() else @id = $x]")]
    [InlineData("//account[some $s in ($x, 'a2') satisfies @id = $s]")]
    [InlineData("for $a in //account return $a[@id = $x]/history")]
    [InlineData("for $a in //account order by $a/@open where $a/@id = $x return $a")]
    [InlineData("for $a in //account let $same := $a/@id = $x where $same return $a")]
    [InlineData("/bank[@main]/branch/account/@id = $x")]
    [InlineData("//account[position() = 2 to 3]/history")]
    [InlineData("/bank/branch/account[2]")]
    [InlineData("/bank/branch/account[@open][position() <= 2]")]
    [InlineData("(//account)[1]")]
    [InlineData("exists(//account) and /bank/branch/account")]
    public void What_a_query_reads_does_not_grow_with_the_document(string query)
    {
        Access[] Reads(int accounts) => Stored
            .Parse($"<bank main='a1'><branch>{string.Concat(Enumerable.Range(0, accounts).Select(i => $"<account id='a{i}' open='y'><history/></account>"))}</branch></bank>")
            .Run(document => Assert.True(document.XQuery(query, Queries.With(("x", "a7"))).ToBoolean()));

        var reads = Reads(100);

        Assert.Equal(reads.Length, Reads(400).Length);
        Assert.DoesNotContain(reads, read => read.Kind is AccessKind.ReadSubtree);
    }

    [Theory]
    [InlineData("(for $p in //p order by string($p/k) descending, $p/@id return string($p/@id))[position() <= 2]", "4 1")]
    [InlineData("(for $p in //p stable order by $p/k/text() descending return string($p/@id))[position() <= 2]", "4 1")]
    [InlineData("//p[xs:decimal(@d) = 0]/@id", "1")]
    public void Keys_that_only_tie_after_their_conversion_are_found(string query, string answer) => Stored
        .Parse("<r><p id='1' d='0.00000000000000000000000000001'/><p id='2'><k/></p><p id='3'><k/></p><p id='4'><k>a</k></p></r>")
        .Run(document => Assert.Equal(answer, document.XQuery($"string-join({query}, ' ')").ToXPathString()));

    [Theory]
    [InlineData("//a[last()]")]
    [InlineData("/r/a[@open = 'y'][last()]")]
    [InlineData("(//a[@open = 'y'])[last()]")]
    [InlineData("//k/text()[. = '7']")]
    [InlineData("//a[xs:float(k) eq 7]")]
    [InlineData("//a[xs:boolean(@last)]")]
    [InlineData("max(//a/@n)")]
    [InlineData("let $n := xs:untypedAtomic('3') return (for $a in //a order by number($a/k) return $a)[position() <= $n]")]
    [InlineData("(for $a in //a order by number($a/k) descending return $a)[position() > 2 and 5 >= position()]")]
    public void A_few_of_many_records_are_read_alone(string query)
    {
        string records = string.Concat(Enumerable.Range(0, 1000).Select(i => $"<a open='y' last='{i / 999}' n='{i}'><k>{i}</k></a><b n='{i + 5000}'/>"));
        Assert.InRange(Stored.Parse($"<r>{records}</r>").Run(document => Assert.False(document.XQuery(query).IsEmpty)).Length, 1, 60);
    }

    [Theory]
    [InlineData("//(a | b)[@k = 1]/@id/string()", "1|3|4")]
    [InlineData("//(a | b)[@k = 1][1]/@id/string()", "1|4")]
    [InlineData("/r/g/(b, a)[2]/@id/string()", "1|4")]
    [InlineData("(//b | //a)[@k = 1][last()]/@id/string()", "4")]
    [InlineData("let $made := (for $i in 1 to 1 return <x><a/></x>) return count($made/(a | *))", "1")]
    [InlineData("let $all := //a return document { <a/> }/count($all)", "3")]
    [InlineData("declare variable $all := //a; declare function local:n() { count($all) }; local:n()", "3")]
    [InlineData("document { <a/> }/(let $all := //a return count($all) + count($all))", "2")]
    [InlineData("for $a at $i in //a return if ($a/@k = 1) then $i else ()", "1|3")]
    [InlineData("(2 > //a/@k, //a/@k > 2, //b/@k = //a/@k, //b/@k = ())", "true|false|true|false")]
    [InlineData("//a[xs:integer(@v) > 0][1]/@id/string()", "1|4")]
    public void A_rewritten_expression_keeps_its_meaning(string query, string expected)
    {
        foreach (var document in Queries.BothKinds("<r><g><a id='1' k='1' v='1'/><a id='2' k='2' v='1.5'/><b id='3' k='1'/></g><g><a id='4' k='1' v='2'/><b id='5'/></g></r>"))
            Assert.Equal(expected, document.XQuery(query).Printed());
    }

    [Theory]
    [InlineData("/r/a[mixed = concat('x', $i)]")]
    [InlineData("/r/a[position() > 0]/k[. = $i]")]
    [InlineData("/r/a[k = string($i * 0)]")]
    public void A_loop_of_dear_searches_turns_into_a_join(string lookup)
    {
        var stored = Stored.Parse($"<r>{string.Concat(Enumerable.Range(1, 500).Select(i => $"<a><k>{i}</k><mixed>x<br/>{i}</mixed></a><b><k>0</k></b>"))}</r>");
        string text = $"count(for $i in 1 to 500 return {lookup})";
        var (query, explanation) = (CompiledQuery.Compile(text, Language.XQuery, XmlLimits.Default), new Explanation());

        Assert.Equal(Queries.InMemory(stored.Xml).XQuery(text).Printed(), query.Evaluate(stored.Document, new() { Explanation = explanation }).Printed());
        Assert.Contains(explanation.Lines(text), line => line.StartsWith("  join", StringComparison.Ordinal));
    }

    [Fact]
    public void A_key_below_many_subjects_gives_each_one_hit()
    {
        var stored = Stored.Parse($"{string.Concat(Enumerable.Repeat("<p>", 100))}{string.Concat(Enumerable.Repeat("<k>1</k>", 1000))}{string.Concat(Enumerable.Repeat("</p>", 100))}");
        Assert.Contains(stored.Run(document => Assert.Equal("100", document.XQuery("count(//p[.//k = 1])").Printed())), read => read.Hits == 100);
    }

    // Without a join, each of these takes 40,000 times 40,000 steps, and is cancelled.
    [Theory]
    [InlineData("count(for $a in $all, $b in $all where $a = $b return 1)")]
    [InlineData("count(for $a in $all let $n := for $b in $all where string($b) eq string($a) return $b return $n)")]
    [InlineData("count($all ! (let $a := . return $all[. + 0e0 = $a]))")]
    [InlineData("count(for $a in $all, $b in $all where $b * 1e0 < $a - 39998 return 1) + 39999")]
    [InlineData("count(for $a in $all where some $b in $all satisfies $b = $a return 1)")]
    [InlineData("let $texts := $all ! string(.) return count($all[not(string(. + 0.5) = $texts)])")]
    [InlineData("if ($all ! string(.) = $all ! string(-.)) then 0 else count($all[not(. + 0.5e0 = $all)])")]
    [InlineData("count(for $a in $all where $a <= sum($all) return 1)")]
    [InlineData("declare function local:find($k) { $all[. = $k] }; count($all ! local:find(.))")]
    public void Joins_and_invariants_are_not_nested_loops(string query)
    {
        using var cancellation = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        var context = new QueryContext { Variables = [new("all", Enumerable.Range(1, 40_000))], Cancellation = cancellation.Token };

        Assert.Equal("40000", Queries.InMemory("<r/>").XQuery(query, context).Printed());
    }

    [Theory]
    [InlineData("string(/r/a[@k][position() < 3][last()])")]
    [InlineData("/r/a[@k][position() < 3][last()][1]/text()")]
    [InlineData("/r/a[1]/following-sibling::a[@k][1]/text()")]
    public void A_step_that_looks_at_its_first_nodes_goes_on_until_the_answer_is_certain(string query) =>
        Assert.Equal("far", Queries.InMemory($"<r><a k=''>near</a>{string.Concat(Enumerable.Repeat("<a/>", 100))}<a k=''>far</a></r>").XPath(query).Printed());

    [Fact]
    public void A_join_gives_what_a_nested_loop_gives()
    {
        int matched = 0;
        for (int seed = 0; seed < 500; seed++)
        {
            var random = new RandomQueries(seed);
            string Side(string item) => string.Format(null, random.Pick(
                "{0}/@k", "{0}/@k", "{0}//@k", "{0}/(//@k)", "{0}/text()", "string({0}/@k)", "count({0}/*)", "number({0}/@k)", "{0}/@k[. != 'x']", "count({0}/*) div 2", "({0}/@j, 1)", "xs:integer({0}/@k)"), item);
            string key = Side("$b"), comparison = random.Pick("=", "=", "=", "eq", "<", ">=", "le"), probe = Side("$a");
            string guard = random.Pick("true()", "$b/@k castable as xs:integer"), source = random.Pick("//*", "//b", "/*/a", "reverse(//*)");
            bool swaps = seed % 2 == 0, inPredicate = seed % 3 == 0;
            string Query(bool nested)
            {
                // A call hides the comparison from joins, and a sequence hides its sides from searches.
                var (left, right) = swaps ? (probe, key) : (key, probe);
                string condition = nested ? $"{guard} and boolean(({left}, ()) {comparison} ({right}, ()))" : $"{guard} and ({left} {comparison} {right})";
                return $"for $a in //* return ('/', ({(inPredicate ? $"{source}[{condition.Replace("$b", ".")}]" : $"for $b in {source} where {condition} return $b")}) ! count(preceding::* | ancestor::*))";
            }

            foreach (var document in Queries.BothKinds(random.Document()))
            {
                string expected = null;
                if (Record.Exception(() => expected = document.XQuery(Query(nested: true)).Printed()) is QueryException)
                    continue;
                Assert.True(expected == document.XQuery(Query(nested: false)).Printed(), $"Seed {seed}: {Query(nested: false)}");
                matched += expected.Any(char.IsDigit) ? 1 : 0;
            }
        }

        Assert.InRange(matched, 200, int.MaxValue);
    }

    [Theory]
    [InlineData("for $a in (0.10000000000000000001, 0.1) return count((0.1, 0.10000000000000000002)[. < $a])", "1|0")]
    [InlineData("for $a in 1 to 2 return for $b in 1 to 2 return $a * 10 + count(1 to $a)", "11|11|22|22")]
    [InlineData("for $a in (2, 1) let $n := $a * 2 order by $a for $b in 1 to 2 return $n + 1", "3|3|5|5")]
    [InlineData("(document {<a>1</a>}, document {<a>2</a>})/a/(for $i in 1 to 2 return string(/a))", "1|1|2|2")]
    [InlineData("declare function local:f($n) { for $i in 1 to 2 return (if ($n = 0) then () else local:f($n - 1), $n + 1) }; local:f(1)", "1|1|2|1|1|2")]
    [InlineData("for $a in 1 to 2 where $a > 2 return 1 div 0", "")]
    public void A_kept_value_is_never_stale_or_early(string query, string expected) => Assert.Equal(expected, Queries.InMemory("<r/>").XQuery(query).Printed());
}
