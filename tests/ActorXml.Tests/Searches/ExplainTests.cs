using ActorXml.Tests.Cli;
using ActorXml.Tests.Server;

namespace ActorXml.Tests.Searches;

public sealed class ExplainTests
{
    private const string Sell = "replace value of node //c:item[c:sku = 'S7']/c:stock with 9";

    [Fact]
    public async Task It_names_the_index_the_range_and_the_locks()
    {
        await using var test = await TestStore.OpenAsync(Catalog.Xml);

        string range = await test.Store.ExplainAsync("doc", XmlExpression.Of("count(//c:item[@price >= $low and @price < 20])").WithVariable("low", 10));
        string sale = await test.Store.ExplainAsync("doc", Sell);

        Assert.Contains("index: item/@price at least 10 and below 20; 10 counted without visiting them", range);
        Assert.Contains("read   @price attributes of item at least 10 and below 20 anywhere", range);
        Assert.Contains("read   sku elements of item equal to 'S7' anywhere", sale);
        Assert.Contains("write  the value of /c:shop/c:items/c:item[8]/c:stock/text()", sale);
        Assert.Equal(Catalog.Xml, await test.ExportAsync());
    }

    [Theory]
    [InlineData("//c:item[contains(c:sku, '7')]", "scan: asked of 3,000 nodes, because no index answers contains()")]
    [InlineData("//c:item[@no mod 2 = 1]", "because what it compares is not the value of the node")]
    [InlineData("//c:item[contains(c:sku, '7') or c:sku = 'S8']", "scan: asked of 3,000 nodes, because one of its alternatives needs a scan")]
    [InlineData("//c:item/(c:sku = 'S8')", "scan: asked anew in each round of the loop around it")]
    [InlineData("//c:sku", "read   which attributes sku elements have within /c:shop/c:items")]
    [InlineData("//c:item[not('') or c:sku = 'S8']", "because with these values it does not ask for the key")]
    [InlineData("//c:item[@price > number('2020-01-01')]", "nothing can pass: this compares numbers")]
    [InlineData("count(//node())", "read   the whole document")]
    public async Task It_says_why_it_scans_and_what_that_locks(string query, string expected)
    {
        await using var test = await TestStore.OpenAsync(Catalog.Xml);
        Assert.Contains(expected, await test.Store.ExplainAsync("doc", query));
    }

    [Fact]
    public async Task It_points_to_the_default_namespace_when_nothing_is_found()
    {
        await using var test = await TestStore.OpenAsync("<r xmlns='urn:r'><a k='1'/></r>");
        Assert.Contains("The document has the default namespace 'urn:r'", await test.Store.ExplainAsync("doc", "//a[@k = 1]"));
    }

    [Theory]
    [MemberData(nameof(TestStore.Protocols), MemberType = typeof(TestStore))]
    public async Task It_waits_for_no_writer_under_any_protocol(Protocol protocol)
    {
        await using var test = await TestStore.OpenAsync("<r><a k='1'/></r>", new() { Protocol = protocol });
        var (writer, document) = await test.BeginAsync("writer");
        await document.UpdateAsync("delete node //a");

        Assert.Contains("\n  write  ", await test.Store.ExplainAsync("doc", "delete node //a[@k = 1]"));
        await writer.DisposeAsync();
    }

    [Fact]
    public async Task The_tool_and_the_server_give_the_same_text_and_change_nothing()
    {
        await using var test = await TestStore.OpenAsync(Catalog.Xml);
        await using var server = await TestServer.StartAsync(test.Store);
        using var tool = new TestTool();
        await tool.ImportAsync(Catalog.Xml);
        string expected = await test.Store.ExplainAsync("doc", Sell) + "\n", transaction = await server.BeginAsync();

        Assert.Equal(expected, await tool.OutputAsync("update", "doc", Sell, "--explain"));
        Assert.Equal(expected, await tool.OutputAsync("update", "doc", Sell, "--explain", "--server", server.Url));
        Assert.StartsWith("Plan\n  @no = $no\n    index", await tool.OutputAsync("query", "doc", "//c:item[@no = $no]", "--var", "no=7", "--explain"));
        foreach (string route in (string[])["documents/doc/explain", "documents/doc/update?explain=true", $"{transaction}/documents/doc/update?explain"])
            Assert.Equal(expected, (await server.SendAsync($"POST {route}", Sell)).Expect(200).Body);
        (await server.SendAsync($"POST {transaction}/commit")).Expect(204);

        Assert.Equal(Catalog.Xml, await test.ExportAsync());
        Assert.Equal(Catalog.Xml, await tool.OutputAsync("export", "doc"));
    }
}
