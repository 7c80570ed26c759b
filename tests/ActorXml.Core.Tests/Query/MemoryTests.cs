using ActorXml.Core.Accesses;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query;

/// <summary>A list of the bank's accounts would take several times the limit.</summary>
public sealed class MemoryTests
{
    private const int Accounts = 10_000;

    private static readonly XmlLimits Limits = new() { MaxQueryMemory = 512 * 1024 };

    private static readonly string Xml =
        $"<bank>{string.Concat(Enumerable.Range(1, Accounts).Select(n => $"\n  <account id='a{n}' balance='10'><owner>Owner of the account with number {n}</owner></account>"))}\n</bank>";

    private static readonly Stored Bank = Stored.Parse(Xml);

    [Theory]
    [InlineData("sum(/bank/account/@balance)", 1, "100000")]
    [InlineData("sum(//@balance)", 1, "100000")]
    [InlineData("avg(data(//account/@balance)), min(//@balance), max(//account/xs:integer(@balance))", 3, "10")]
    [InlineData("count(//account[contains(owner, 'Owner')]/owner), count(//node()), count(/bank/account[@balance > 0]/owner)", 3, "10000")]
    [InlineData("//account", Accounts, "<account id=\"a10000\"")]
    [InlineData("/bank/account[@balance > 0]/@id", Accounts, "a10000")]
    [InlineData("//*[@balance = 10]/owner/text()", Accounts, "Owner")]
    [InlineData("//account[@balance >= avg(//@balance)]/string(@id)", Accounts, "a10000")]
    [InlineData("//account/<x>{string(@id)}</x>", Accounts, "<x>a10000</x>")]
    [InlineData("//account ! string(@id)", Accounts, "a10000")]
    [InlineData("for $a at $n in //account where $a/@balance > 0 return <x n='{$n}'>{$a/owner}</x>", Accounts, "<x n=\"10000\">")]
    [InlineData("for $a in //account let $b := $a/@balance where $b > 0 return string($a/@id)", Accounts, "a10000")]
    [InlineData("let $all := //account return sum(for $a in $all return $a/@balance) div count($all)", 1, "10")]
    [InlineData("for $i in 1 to 2, $a in //account return $i", 2 * Accounts, "2")]
    [InlineData("/bank/account[position() mod 2 = 0]/@id", Accounts / 2, "a10000")]
    [InlineData("(//account)[9000]/@id, /bank/account[9001]/@id, subsequence(//account, 9002, 1)/@id", 3, "a9002")]
    [InlineData("distinct-values(//@balance), every $a in //account satisfies $a/owner", 2, "true")]
    [InlineData("exists(/bank/account[ends-with(owner, ' 9999')])", 1, "true")]
    [InlineData("count(for $a in //account, $same in //account[@id = $a/@id] return $same)", 1, "10000")]
    [InlineData("//account[position() mod 2 = 0]/@id", Accounts / 2, "a10000")]
    [InlineData("//account[9000]/@id, //account[last()]/@id", 2, "a10000")]
    [InlineData("/bank", 1, "<bank>")]
    public void What_streams_needs_no_room_for_its_nodes(string query, int count, string startOfLast)
    {
        var (items, last) = Streamed(query);

        Assert.Equal(count, items);
        Assert.StartsWith(startOfLast, last, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("sum(for $i in 1 to 200 return count(reverse(1 to 2000)))", "400000")]
    [InlineData("count((1 to 200)[reverse(1 to 2000 + . - .)[1] > 0])", "200")]
    [InlineData("sum((1 to 200) ! string-length(string-join(1 to 5000 + . - .)))", "3778600")]
    [InlineData("count(reverse(for $i in 1 to 200 let $t := <t>{(1 to 500) ! <e/>}</t> return count($t/e)))", "200")]
    [InlineData("count(<r>{for $i in 1 to 200 return <n>{count(for $j in 1 to 500 order by $j + $i return $j)}</n>}</r>/n)", "200")]
    [InlineData("declare function local:f($n) { if ($n = 0) then count(reverse(1 to 2000)) else local:f($n - 1) + local:f($n - 1) }; local:f(7)", "256000")]
    [InlineData("let $s := string-join(1 to 10000) return count(reverse(for $i in 1 to 3 return string-length($s)))", "3")]
    [InlineData("let $s := string-join(1 to 10000) let $all := for $i in 1 to 1000 return $s return count($all) + count($all)", "2000")]
    [InlineData("sum(for $i in 1 to 200 return count(for $j in 1 to 2 return reverse(1 to 2000 + $i - $i)[$j]))", "400")]
    [InlineData("sum(for $i in 1 to 200 return copy $c := <t>{(1 to 200) ! <e/>}</t> modify delete nodes $c/e[position() < 100] return count($c/e))", "20200")]
    public void Garbage_does_not_count(string query, string expected) => Assert.Equal(expected, Streamed(query).Last);

    [Theory]
    [InlineData("reverse(1 to 1000000)")]
    [InlineData("reverse(//account)")]
    [InlineData("count(//owner | //account)")]
    [InlineData("count(//owner/following::*)")]
    [InlineData("sort(1 to 1000000)")]
    [InlineData("distinct-values(1 to 1000000)")]
    [InlineData("for $a in 1 to 5000, $b in 1 to 5000 order by $a * $b return $a")]
    [InlineData("for $a in 1 to 1000000 group by $k := $a mod 2 return $k")]
    [InlineData("declare function local:f($s) { local:f($s || $s) }; local:f('a')")]
    [InlineData("declare function local:f($s, $n) { if ($n = 0) then 0 else local:f($s || 'x', $n - 1) + string-length($s) }; local:f(string-join(1 to 2000), 100)")]
    [InlineData("string-join(1 to 1000000)")]
    [InlineData("replace(string-join(1 to 1000), '.', string-join(1 to 1000))")]
    [InlineData("reverse(for $i in 1 to 200 return string-join(1 to 1000 + $i))")]
    [InlineData("for $i in 1 to 200 let $s := string-join(1 to 1000 + $i) order by $i return $s")]
    [InlineData("string(/)")]
    [InlineData("serialize(/)")]
    [InlineData("<copy>{/bank}</copy>")]
    [InlineData("<r>{for $i in 1 to 1000000 return <e/>}</r>")]
    [InlineData("<r>{for $i in 1 to 1000000 return $i}</r>")]
    [InlineData("reverse(for $i in 1 to 200 return <t>{(1 to 100) ! <e/>}</t>/e[1])")]
    [InlineData("for $i in 1 to 2, $j in 1 to 100000 where $j * 2 = $i return $j")]
    public void What_is_kept_is_refused_by_name(string query) => AssertRefused(() => Streamed(query));

    [Theory]
    [InlineData("delete nodes //owner")]
    [InlineData("for $a in //account return replace value of node $a/@balance with 0")]
    [InlineData("for $i in 1 to 1000000 return insert node <e/> into /bank")]
    [InlineData("insert node /bank into /bank")]
    public void Pending_updates_are_refused_by_name(string statement) => AssertRefused(() => Update(statement));

    [Fact]
    public void The_text_of_a_value_is_that_of_its_first_node_and_must_fit_too()
    {
        static string TextOf(string xpath) => CompiledQuery.Compile(xpath, Language.XPath1, Limits).EvaluateText(Bank.Document, new() { Limits = Limits });

        Assert.Equal("a1", TextOf("//account/@id"));
        AssertRefused(() => TextOf("/"));
    }

    [Fact]
    public void An_update_finds_its_target_by_a_scan() =>
        Assert.Equal(1, Update("replace value of node /bank/account[ends-with(owner, ' 9999')]/@balance with 0"));

    [Fact]
    public void Queries_share_one_pool_and_give_back_what_they_took()
    {
        var pool = new QueryMemoryPool(size: 1024 * 1024);
        var context = new QueryContext { Limits = new() { MaxQueryMemory = 1024 * 1024 }, MemoryPool = pool };
        var large = CompiledQuery.Compile("reverse(1 to 18000)", Language.XQuery, XmlLimits.Default);
        Exception second = null;

        large.Stream(Bank.Document, context, item =>
        {
            if (item.AsInteger != 1)
                return;
            second = Record.Exception(() => large.Evaluate(Bank.Document, context));
            Assert.Equal(100, Bank.Document.XQuery("reverse(1 to 100)", context).Count);
        });

        Assert.Contains("MaxQueryMemory", Assert.IsType<NotEnoughMemoryException>(second).Message, StringComparison.Ordinal);
        Assert.Equal(0, pool.Taken);
        Assert.Equal(18000, large.Evaluate(Bank.Document, context).Count);
    }

    private static void AssertRefused(Action run)
    {
        var refusal = Assert.Throws<QueryException>(run);
        Assert.Equal(ErrorCodes.Limit, refusal.Code);
        Assert.Contains("MaxQueryMemory", refusal.Message, StringComparison.Ordinal);
    }

    private static int Update(string statement)
    {
        int changed = 0;
        new Stored(Bank.Version).Run(document => changed = CompiledQuery.Compile(statement, Language.XQuery, Limits).Update(document, new() { Limits = Limits }));
        return changed;
    }

    private static (long Count, string Last) Streamed(string query)
    {
        using var last = new StringWriter();
        long count = CompiledQuery.Compile(query, Language.XQuery, Limits).Stream(new StoredTree(Bank.Version).Document, new() { Limits = Limits }, item =>
        {
            last.GetStringBuilder().Clear();
            ItemText.Write(item, last);
        });
        return (count, last.ToString());
    }
}
