namespace ActorXml.Analyzers.Tests;

public sealed class TransactionEndTests
{
    [Theory]
    [InlineData("    await using var tx = await «store.BeginAsync()»;\n    await tx.DropAsync(\"a\"); // gone",
        "    await using var tx = await store.BeginAsync();\n    await tx.DropAsync(\"a\"); // gone\n    await tx.CommitAsync();")]
    [InlineData("""await using (var tx = await «store.BeginAsync()».ConfigureAwait(false)) { await tx.DropAsync("a"); }""",
        """await using (var tx = await store.BeginAsync().ConfigureAwait(false)) { await tx.DropAsync("a"); await tx.CommitAsync(); }""")]
    [InlineData("""await using var tx = await «store.BeginAsync()»; try { await tx.DropAsync("a"); return; } catch { await tx.RollbackAsync(); }""", null)]
    public Task A_transaction_without_a_commit_is_reported(string marked, string? mended) => Snippet.CheckAsync("AXML004", marked, mended);

    [Theory]
    [InlineData("var tx = await «store.BeginAsync()»; await tx.CommitAsync();",
        "await using var tx = await store.BeginAsync(); await tx.CommitAsync();")]
    [InlineData("XmlTransaction tx = null; if (flag) tx = await «store.BeginAsync()»; if (tx != null) await tx.CommitAsync();", null)]
    [InlineData("await «store.BeginAsync()»;", null)]
    public Task A_transaction_that_is_not_disposed_is_reported(string marked, string? mended) => Snippet.CheckAsync("AXML005", marked, mended);

    [Theory]
    [InlineData("await using var tx = await store.BeginAsync(); if (flag) await tx.CommitAsync();")]
    [InlineData("await using var tx = await store.BeginAsync(); await tx.ListAsync(); await tx.RollbackAsync();")]
    [InlineData("await using var tx = await store.BeginAsync(); await Help(tx);")]
    [InlineData("var tx = await store.BeginAsync(); await using (tx.ConfigureAwait(false)) await tx.CommitAsync();")]
    [InlineData("var tx = await store.BeginAsync(); await using var scope = tx.ConfigureAwait(false); await tx.CommitAsync();")]
    [InlineData("var tx = await store.BeginAsync(); try { await tx.CommitAsync(); } finally { await tx.DisposeAsync(); }")]
    [InlineData("async Task<XmlTransaction> Begin() { var tx = await store.BeginAsync(); return tx; } await Begin();")]
    public Task A_transaction_that_is_ended_or_handed_on_passes(string marked) => Snippet.CheckAsync("AXML004", marked);

    [Theory]
    [InlineData("""await using var tx = await store.BeginAsync(); await tx.CommitAsync(); await «tx.OpenAsync("a")»;""")]
    [InlineData("""await using var tx = await store.BeginAsync(); var doc = await tx.OpenAsync("a"); var a = (await doc.SelectAsync("//a"))[0]; await tx.CommitAsync(); if (flag) await «a.GetTextAsync()»;""")]
    [InlineData("""await using var tx = await store.BeginAsync(); var all = await (await tx.OpenAsync("a")).SelectAsync("//a"); await tx.RollbackAsync(); foreach (var a in all) await «a.DeleteAsync()»;""")]
    [InlineData("""StoredNode doc; await using (var tx = await store.BeginAsync()) { doc = await tx.OpenAsync("a"); await Help(tx); } await «doc.GetTextAsync()»;""")]
    [InlineData("""await store.RunAsync(async tx => { var doc = await tx.OpenAsync("a"); await tx.CommitAsync().ConfigureAwait(false); await «doc.GetTextAsync()»; });""")]
    public Task A_use_after_the_end_is_reported(string marked) => Snippet.CheckAsync("AXML007", marked);

    [Theory]
    [InlineData("await using var tx = await store.BeginAsync(); if (flag) { await tx.CommitAsync(); return; } await tx.ListAsync();")]
    [InlineData("""await using var tx = await store.BeginAsync(); var doc = await tx.OpenAsync("a"); await tx.CommitAsync(); Console.Write($"{doc.NodeType}{tx.GetCommittedVersion("a")}"); await tx.RollbackAsync(); await node.GetTextAsync();""")]
    [InlineData("var tx = await store.BeginAsync(); await tx.CommitAsync(); await tx.DisposeAsync(); tx = await store.BeginAsync(); await tx.ListAsync();")]
    [InlineData("for (int i = 0; i < 2; i++) { await using var tx = await store.BeginAsync(); await tx.ListAsync(); await tx.CommitAsync(); }")]
    [InlineData("await using var tx = await store.BeginAsync(); await List(); await tx.CommitAsync(); async Task List() => await tx.ListAsync();")]
    public Task A_use_that_may_be_in_time_passes(string marked) => Snippet.CheckAsync("AXML007", marked);
}
