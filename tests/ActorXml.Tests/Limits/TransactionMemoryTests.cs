namespace ActorXml.Tests.Limits;

/// <summary>The limit has room for one of the lists, and not for two.</summary>
public sealed class TransactionMemoryTests : IAsyncLifetime
{
    private static readonly string List = $"\n <p:list>{string.Concat(Enumerable.Range(1, 1000).Select(n => $"\n  <p:e n=\"{n}\">x</p:e>"))}\n </p:list>";
    private static readonly string Xml = $"<r xmlns:p=\"urn:p\">{List}{List}{List}{List}{List}\n</r>";

    private TestStore _test = null!;

    public async Task InitializeAsync() => _test = await TestStore.OpenAsync(Xml, new() { Limits = new() { MaxTransactionMemory = 1_500_000 } });

    public async Task DisposeAsync() => await _test.DisposeAsync();

    [Theory]
    [InlineData("delete nodes /r/p:list")]
    [InlineData("rename node /r as 'other'")]
    [InlineData("replace value of node /r with 'x'")]
    [InlineData("replace node /r with <r/>")]
    [InlineData("insert nodes /r/p:list into /r")]
    [InlineData("for $n in //@n return replace value of node $n with 0")]
    public async Task A_short_statement_that_touches_too_much_is_refused_by_name(string statement)
    {
        var refusal = await Assert.ThrowsAnyAsync<ActorXmlException>(() => _test.EditAsync(async document => await document.UpdateAsync(statement)));

        Assert.Contains("MaxTransactionMemory", refusal.Message);
        Assert.Equal(Xml, await _test.ExportAsync());
    }

    [Fact]
    public async Task The_calls_of_a_transaction_add_up_and_a_refused_one_costs_nothing()
    {
        await _test.EditAsync(async document =>
        {
            await document.UpdateAsync("delete node /r/p:list[1]");
            var refusal = await Assert.ThrowsAnyAsync<ActorXmlException>(async () => await document.UpdateAsync("delete node /r/p:list[1]"));
            Assert.Contains("MaxTransactionMemory", refusal.Message);
            await document.UpdateAsync("insert node <last/> into /r");
        });
        await _test.EditAsync(async document => await document.UpdateAsync("delete node /r/p:list[1]"));

        using var snapshot = await _test.Store.ReadAsync("doc");
        Assert.Equal("3 1", snapshot.Evaluate("concat(count(/r/p:list), ' ', count(/r/last))"));
    }

    [Fact]
    public async Task A_document_of_any_size_can_be_replaced()
    {
        await _test.ImportAsync("<r/>");

        Assert.Equal("<r/>", await _test.ExportAsync());
    }
}
