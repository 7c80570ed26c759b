using ActorXml.Tests.Cooperation;

namespace ActorXml.Tests.Searches;

/// <summary>What a search holds back in a large document, and what it lets pass.</summary>
public sealed class SearchLockTests
{
    private const string Sell = "replace value of node //c:item[@no = 7]/c:stock with 9";

    /// <summary>Each is a read, a write that it must let pass, and one that it must hold back.</summary>
    private static readonly (string Read, string Apart, string Phantom)[] Cases =
    [
        ("//c:item[c:sku = 'S1']/c:stock", Sell, "replace value of node //c:item[@no = 8]/c:sku with 'S1'"),
        ("//c:item['X' eq c:sku]", "insert node <c:item><c:sku>Y</c:sku></c:item> into //c:items", "insert node <c:item><c:sku>X</c:sku></c:item> into //c:items"),
        ("//c:item[c:sku = ('S2', 'Z')]/@no/string()", Sell, "replace value of node //c:item[@no = 9]/c:sku/text() with 'Z'"),
        ("count(//c:item[starts-with(c:sku, 'T')])", Sell, "insert node text { 'T' } as first into //c:item[@no = 10]/c:sku"),
        ("count(//c:item[@price >= 100 and @price < 200])", "replace value of node //c:item[@no = 11]/@price with 200", "replace value of node //c:item[@no = 11]/@price with '1.5e2'"),
        ("for $i in //c:item where $i/c:info/c:added = xs:date('2000-01-03') return $i/@no/string()", Sell, "replace value of node //c:item[@no = 12]//c:added with '2000-01-03Z'"),
        ("max(//c:item/@price)", "replace value of node //c:item[@no = 13]/@price with 1", "replace value of node //c:item[@no = 13]/@price with 99999"),
        ("sum(//c:item/@price)", Sell, "replace value of node //c:item[@no = 14]/@price with 1"),
        ("sum(//c:stock)", "replace value of node //c:item[@no = 15]/c:sku with 'Q'", "delete node //c:item[@no = 15]"),
        ("count(//c:item[contains(c:sku, '99')])", Sell, "replace value of node //c:item[@no = 16]/c:sku with '99'"),
        ("count(//c:item)", Sell, "rename node //c:item[@no = 17] as 'c:gone'"),
        ("string-join(//@no)", Sell, "insert node attribute no { 1 } into //c:log"),
        ("//c:item/c:sku = 'W'", "replace value of node //c:item[@no = 18]/c:sku with 'V'", "replace value of node //c:item[@no = 18]/c:sku with 'W'"),
        ("sum(//c:item[@no >= 100 and @no < 900]/c:stock)", Sell, "replace value of node //c:item[@no = 100]/c:stock with 1"),
        ("//c:info", Sell, "insert node attribute by { 'x' } into //c:item[@no = 19]//c:added"),
        ("//c:info", Sell, "replace value of node //c:item[@no = 19]//c:added/@by with 'y'"),
        ("//c:info", Sell, "rename node //c:item[@no = 19]//c:added/@by as 'from'"),
        ("//c:info", Sell, "delete node //c:item[@no = 19]//c:added/@from"),
        ("//c:info", Sell, "insert node <!--new--> into //c:item[@no = 19]//c:added"),
        ("//c:sku ! <r>{.}</r>", Sell, "insert node attribute { QName('urn:other', 'o:by') } { 1 } into //c:item[@no = 20]"),
        ("count(//c:item/@*)", Sell, "insert node attribute by { 1 } into //c:item[@no = 21]"),
        ("count(//c:item[@no = 1]/following::*)", Sell, "insert node <line/> into //c:log"),
        ("//c:item[@no = 22]/c:sku = 'A'", "insert node <c:sku>B</c:sku> into //c:item[@no = 22]", "insert node <c:sku>A</c:sku> into //c:item[@no = 22]"),
        ("exists(//c:item[@no = 22][c:sku = 'C'])", "insert node <c:sku>D</c:sku> into //c:item[@no = 22]", "insert node <c:sku>C</c:sku> into //c:item[@no = 22]"),
        ("count(//c:item[@no = 24])", "insert node <c:order no='24'/> into //c:log", "insert node <c:item no='24'/> into //c:log"),
        ("count(//c:item[c:sku = 'S25'])", "insert node <c:order><c:sku>S25</c:sku></c:order> into //c:log", "insert node //c:order/c:sku into //c:item[@no = 26]"),
        ("count(//c:item[c:stock = '11' and c:sku = 'E'])", "insert node <c:item><c:stock>11</c:stock><c:sku>F</c:sku></c:item> into //c:items", "insert node <c:item><c:stock>11</c:stock><c:sku>E</c:sku></c:item> into //c:items"),
    ];

    [Fact]
    public async Task A_read_lets_other_values_and_names_pass_and_holds_back_its_own()
    {
        await using var test = await TestStore.OpenAsync(Catalog.Xml);
        foreach (var (read, apart, phantom) in Cases)
        {
            var (reader, document) = await test.BeginAsync("reader");
            string answer = $"{await document.QueryAsync(read)}";

            await WriteAsync(test, apart).WaitAsync(TestStore.Patience);
            var held = WriteAsync(test, phantom);

            Assert.Equal(["reader"], await test.WaitsAsync("writer", held));
            Assert.Equal(answer, $"{await document.QueryAsync(read)}");
            await reader.CommitAsync();
            await held;
            using var after = await test.Store.ReadAsync("doc");
            Assert.NotEqual(answer, $"{after.Query(read)}");
        }

        Assert.Empty(await test.Store.CheckAsync());
    }

    [Theory]
    [InlineData("min(//g/a/k/number())")]
    [InlineData("(for $k in //g/a/k order by number($k) return string($k))[1]")]
    public async Task The_end_of_an_order_meets_a_rename_above_a_key_that_has_no_place_in_it(string read)
    {
        await using var test = await TestStore.OpenAsync("<r><g><a><k>1</k></a><a><k>2</k></a></g><h><a><k>n/a</k></a></h></r>");
        var (reader, document) = await test.BeginAsync("reader");
        Assert.Equal("1", $"{await document.QueryAsync(read)}");
        var held = WriteAsync(test, "rename node //h as 'g'");
        Assert.Equal(["reader"], await test.WaitsAsync("writer", held));
        await reader.CommitAsync();
        await held;
        using var after = await test.Store.ReadAsync("doc");
        Assert.NotEqual("1", $"{after.Query(read)}");
    }

    [Theory]
    [InlineData("count(//p/@k)", "replace value of node /r/p[1]/@k with 5")]
    [InlineData("count(//b[@k = 5])", "rename node /r/b as 'p'")]
    public async Task A_node_that_a_step_has_met_in_another_way_is_still_a_phantom(string otherRead, string write)
    {
        await using var studio = await Studio.OpenAsync("<r><p k='1'/><b k='5'/></r>");
        List<string> counts = [];
        async Task CountAsync(StoredNode document) => counts.Add(await document.EvaluateAsync(new XmlExpression("0 * " + otherRead + " + count(//p[@k = 5])")));
        var held = await HeldStep.StartAsync(studio.One, CountAsync, CountAsync);
        var refused = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        int attempts = 0;
        var phantom = studio.Two.StepAsync(async document =>
        {
            if (++attempts == 2)
                refused.SetResult();
            await document.UpdateAsync(write);
        });

        Assert.Same(refused.Task, await Task.WhenAny(refused.Task, phantom).WaitAsync(TestStore.Patience));
        await held.FinishAsync();
        await phantom;
        Assert.Equal(["0", "0"], counts);
    }

    [Fact]
    public async Task A_search_that_is_locked_by_name_holds_back_the_rename_of_a_record_that_came_while_it_waited()
    {
        await using var test = await TestStore.OpenAsync(Catalog.Xml);
        var (reader, document) = await test.BeginAsync("reader");
        foreach (var item in await document.SelectAsync("//c:item"))
            await item.GetAttributeAsync("price");
        var (inserter, other) = await test.BeginAsync("inserter");
        await other.UpdateAsync("insert node <c:order><c:sku>X</c:sku></c:order> into //c:items");

        var search = (await document.SelectSingleAsync("//c:items")).EvaluateAsync("count(.//c:item[c:sku = 'X'])").AsTask();
        Assert.Equal(["inserter"], await test.WaitsAsync("reader", search));
        await inserter.CommitAsync();
        Assert.Equal("0", await search);

        var held = WriteAsync(test, "rename node //c:order as 'c:item'");
        Assert.Equal(["reader"], await test.WaitsAsync("writer", held));
        await reader.CommitAsync();
        await held;
    }

    [Fact]
    public async Task Writers_of_hundreds_of_records_each_do_not_wait_for_each_other()
    {
        const string Restock = "for $stock in //c:item[@no >= {0} and @no < {0} + 600]/c:stock return replace value of node $stock with $stock + 1";
        await using var test = await TestStore.OpenAsync(Catalog.Xml);
        var (first, document) = await test.BeginAsync("first");
        await document.UpdateAsync(Restock.Replace("{0}", "0"));

        await WriteAsync(test, Restock.Replace("{0}", "600")).WaitAsync(TestStore.Patience);

        await first.CommitAsync();
        using var snapshot = await test.Store.ReadAsync("doc");
        Assert.Equal("1200", snapshot.Evaluate("count(//c:stock[. = 11])"));
    }

    [Theory]
    [MemberData(nameof(TestStore.Protocols), MemberType = typeof(TestStore))]
    public async Task Of_many_who_insert_a_key_unless_it_exists_one_does(Protocol protocol)
    {
        await using var test = await TestStore.OpenAsync("<r>\n  <list/>\n</r>", new() { Protocol = protocol });
        string[] spellings = ["{0}", "0{0}", "{0}.0", " {0} "];

        await Task.WhenAll(from key in Enumerable.Range(1, 4)
                           from spelling in spellings
                           select WriteAsync(test,
            $"if (empty(//a[k = {key}])) then insert node <a><k>{string.Format(null, spelling, key)}</k></a> into /r/list else ()"));

        using var snapshot = await test.Store.ReadAsync("doc");
        Assert.Equal("1 2 3 4", $"{snapshot.Query("string-join(for $k in //k order by number($k) return string(number($k)), ' ')")}");
        Assert.Empty(await test.Store.CheckAsync());
    }

    [Fact]
    public async Task A_transaction_finds_its_own_writes_and_a_rollback_takes_them_out_of_the_index()
    {
        const string Found = "string-join(//c:item[@price > 5000 or c:sku = 'S3']/@no, ' ')";
        await using var test = await TestStore.OpenAsync(Catalog.Xml);
        var (transaction, document) = await test.BeginAsync("t");
        await document.UpdateAsync("insert node <c:item no='new' price='6e3'/> into //c:items, replace value of node //c:item[@no = 1]/@price with 7000, delete node //c:item[@no = 3]/c:sku");

        Assert.Equal("1 new", $"{await document.QueryAsync(Found)}");
        await transaction.DisposeAsync();
        using var snapshot = await test.Store.ReadAsync("doc");
        Assert.Equal("3", $"{snapshot.Query(Found)}");
    }

    [Fact]
    public async Task A_step_that_searches_a_range_lets_other_values_pass_and_sees_no_phantom()
    {
        await using var studio = await Studio.OpenAsync(Catalog.Xml);
        List<string> counts = [];
        async Task CountAsync(StoredNode document) => counts.Add(await document.EvaluateAsync("count(//c:item[@price < 3])"));
        var held = await HeldStep.StartAsync(studio.One, CountAsync, CountAsync);

        await studio.Two.UpdateAsync("replace value of node //c:item[c:sku = 'S9']/@price with 4").WaitAsync(TestStore.Patience);
        var refused = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        int attempts = 0;
        var phantom = studio.Two.StepAsync(async document =>
        {
            if (++attempts == 2)
                refused.SetResult();
            await document.UpdateAsync("replace value of node //c:item[c:sku = 'S9']/@price with 1");
        });
        Assert.Same(refused.Task, await Task.WhenAny(refused.Task, phantom).WaitAsync(TestStore.Patience));
        await held.FinishAsync();

        Assert.Equal(["3", "3"], counts);
        await studio.Two.UndoAsync(await phantom);
        using var snapshot = await studio.Test.Store.ReadAsync("doc");
        Assert.Equal("3 1", snapshot.Evaluate("concat(count(//c:item[@price < 3]), ' ', count(//c:item[@price = 4]))"));
        Assert.Empty(await studio.Test.Store.CheckAsync());
    }

    private static Task<int> WriteAsync(TestStore test, string statement) =>
        test.Store.RunAsync(async tx => await (await tx.OpenAsync("doc")).UpdateAsync(statement), new() { Name = "writer" });
}
