using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml.Core.Tests.Query;

public class LimitTests
{
    private const int Many = 20_000;
    private static readonly Node Small = Queries.InMemory("<a id='1'><a/></a>");

    [Theory]
    [InlineData("false()", " or false()", "false")]
    [InlineData("0", " + 1", "20000")]
    [InlineData("/a/a", " | /a/a", "<a/>")]
    [InlineData("/a/a", "[1]", "<a/>")]
    [InlineData("/a/a", "/../a", "<a/>")]
    [InlineData("/a", "//a[@id = '2']", "")]
    public void A_long_chain_needs_no_stack(string first, string repeated, string expected) => OnSmallStack(() =>
    {
        string text = first + Repeat(repeated);
        Assert.Equal(expected, Small.XPath(text).Printed());
        Assert.Equal(expected, Small.XQuery(text).Printed());
    });

    [Theory]
    [InlineData("(", "1", ")")]
    [InlineData("a[", "1", "]")]
    [InlineData("not(", "1", ")")]
    [InlineData("<a>", "", "</a>")]
    [InlineData("if (1) then ", "1", " else 1")]
    [InlineData("", "1", " => abs()")]
    public void Deep_nesting_is_refused_whatever_the_limit(string open, string middle, string close) => OnSmallStack(() =>
    {
        string text = Repeat(open) + middle + Repeat(close);
        Assert.Contains("MaxExpressionNesting", Refusal(text, XmlLimits.Default));
        Assert.Contains("stack", Refusal(text, new XmlLimits { MaxExpressionNesting = int.MaxValue }));
    });

    [Fact]
    public void What_grows_deep_only_when_it_runs_is_refused_too() => OnSmallStack(() =>
    {
        const string endless = "declare function local:f($n) { <a>{local:f($n + 1)}</a> }; local:f(0)";
        Assert.Contains("MaxQueryRecursion", Refusal(endless, new XmlLimits { MaxQueryRecursion = 20 }));
        Assert.Contains("stack", Refusal(endless, new XmlLimits { MaxQueryRecursion = int.MaxValue }));
        Assert.Contains("clauses", Refusal(Repeat("for $a in 1 ") + "return 1", XmlLimits.Default));
        Assert.Equal(ErrorCodes.Limit, Assert.Throws<QueryException>(() => Small.XPath("1" + Repeat(" = 1"))).Code);
    });

    [Fact]
    public async Task Recursion_up_to_the_default_limit_works_on_a_pool_thread() => Assert.Equal(
        "499500",
        await Task.Run(() => Small.XQuery("declare function local:f($n) { if ($n = 0) then 0 else $n + local:f($n - 1) }; local:f(999)").Printed()));

    [Fact]
    public void Sizes_are_bounded()
    {
        Assert.Contains("MaxExpressionLength", Refusal("1 + 1", new XmlLimits { MaxExpressionLength = 4 }));
        Assert.Contains("MaxTextLength", Refusal("declare function local:f($s) { local:f($s || $s) }; local:f('a')", new XmlLimits { MaxTextLength = 1000 }));
        Assert.Contains("items", Refusal("count((1 to 2000000000, 1 to 2000000000))", XmlLimits.Default));
        Assert.Contains("MaxQueryMemory", Refusal("(1, 1 to 2000000000)", XmlLimits.Default));
    }

    [Theory]
    [InlineData("for $a in 1 to 2000000000, $b in 1 to 2000000000 where $a + $b < 0 return 1")]
    [InlineData("(1 to 2000000000)[(1 to 2000000000)[. < 0]]")]
    [InlineData("(1 to 2000000000) = (-9 to -1)")]
    [InlineData("declare function local:f($n) { if ($n = 0) then 0 else local:f($n - 1) + local:f($n - 1) }; local:f(80)")]
    public void A_runaway_query_can_be_cancelled(string query)
    {
        using var cancellation = new CancellationTokenSource(TimeSpan.FromMilliseconds(50));

        Assert.ThrowsAny<OperationCanceledException>(() => Small.XQuery(query, new QueryContext { Cancellation = cancellation.Token }));
    }

    [Fact]
    public void A_very_deep_document_needs_no_stack() => OnSmallStack(() =>
    {
        const int depth = 10_000;
        foreach (var document in Queries.BothKinds(Repeat("<a>", depth) + "x" + Repeat("</a>", depth)))
        {
            Assert.Equal($"{depth}|x|true|{(depth * 7) + 1}|y", document.XQuery(
                """
                count(//text()/ancestor::a), string(.), deep-equal(/a, <b>{/a}</b>/a), string-length(serialize(.)),
                copy $c := /a modify replace value of node $c//text() with 'y' return string($c)
                """).Printed());
        }
    });

    private static string Repeat(string text, int times = Many) => string.Concat(Enumerable.Repeat(text, times));

    private static string Refusal(string text, XmlLimits limits)
    {
        var error = Assert.Throws<QueryException>(() => CompiledQuery.Compile(text, Language.XQuery, limits).Evaluate(Small, new QueryContext { Limits = limits }));
        Assert.Equal(ErrorCodes.Limit, error.Code);
        return error.Reason;
    }

    private static void OnSmallStack(Action test)
    {
        Exception failure = null;
        var thread = new Thread(() => failure = Record.Exception(test), maxStackSize: 1024 * 1024);
        thread.Start();
        thread.Join();
        Assert.True(failure is null, failure?.ToString());
    }
}
