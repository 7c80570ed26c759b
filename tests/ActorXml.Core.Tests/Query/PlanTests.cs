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
    [InlineData("/bank/branch/account[2]")]
    [InlineData("/bank/branch/account[@open][position() <= 2]")]
    [InlineData("(//account)[1]")]
    [InlineData("exists(//account) and /bank/branch/account")]
    public void What_a_query_reads_does_not_grow_with_the_document(string query)
    {
        Access[] Reads(int accounts) => Stored
            .Parse($"<bank main='a1'><branch>{string.Concat(Enumerable.Range(0, accounts).Select(i => $"<account id='a{i}' open='y'><history/></account>"))}</branch></bank>")
            .Run(document => Assert.True(document.XQuery(query, Queries.With(("x", "a7"))).ToBoolean()));

        var reads = Reads(40);

        Assert.Equal(reads.Length, Reads(400).Length);
        Assert.DoesNotContain(reads, read => read.Kind is AccessKind.ReadSubtree);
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
            string Query(string wrapper)
            {
                string condition = $"{guard} and {wrapper}({(swaps ? probe : key)} {comparison} {(swaps ? key : probe)})";
                return $"for $a in //* return ('/', ({(inPredicate ? $"{source}[{condition.Replace("$b", ".")}]" : $"for $b in {source} where {condition} return $b")}) ! count(preceding::* | ancestor::*))";
            }

            foreach (var document in Queries.BothKinds(random.Document()))
            {
                string expected = null;
                if (Record.Exception(() => expected = document.XQuery(Query("boolean")).Printed()) is QueryException)
                    continue;
                Assert.True(expected == document.XQuery(Query("")).Printed(), $"Seed {seed}: {Query("")}");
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
