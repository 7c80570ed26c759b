namespace ActorXml.Analyzers.Tests;

public sealed class AwaitTests
{
    [Theory]
    [InlineData("«node.DeleteAsync()»;",
        "await node.DeleteAsync();")]
    [InlineData("""await store.RunAsync(async tx => { «tx.DropAsync("a")».ConfigureAwait(false); });""",
        """await store.RunAsync(async tx => { await tx.DropAsync("a").ConfigureAwait(false); });""")]
    [InlineData("""Console.WriteLine($"is {«node.GetTextAsync()»}");""",
        """Console.WriteLine($"is {await node.GetTextAsync()}");""")]
    [InlineData("Console.WriteLine(«node.GetTextAsync()»);",
        "Console.WriteLine(await node.GetTextAsync());")]
    [InlineData("_ = «node.DeleteAsync()»;", null)]
    [InlineData("var forgotten = «work.CommitAsync()»;", null)]
    [InlineData("node?«.DeleteAsync()»;", null)]
    [InlineData("new List<StoredNode>().ForEach(one => «one.DeleteAsync()»);", null)]
    [InlineData("lock (id) «node.DeleteAsync()»;", null)]
    public Task A_call_that_is_not_awaited_is_reported(string marked, string? mended) => Snippet.CheckAsync("AXML009", marked, mended);

    [Theory]
    [InlineData("n = «node.GetTextAsync().Result».Length;",
        "n = (await node.GetTextAsync()).Length;")]
    [InlineData("«node.DeleteAsync().AsTask().Wait()»;",
        "await node.DeleteAsync();")]
    [InlineData("id = «node.GetTextAsync().ConfigureAwait(false).GetAwaiter().GetResult()»;",
        "id = await node.GetTextAsync().ConfigureAwait(false);")]
    [InlineData("await store.RunAsync(tx => Task.FromResult(«tx.ListAsync().Result»));", null)]
    [InlineData("var text = node.GetTextAsync(); id = «text.Result»;", null)]
    [InlineData("«Task.WaitAll(work.CommitAsync(), Task.CompletedTask)»;", null)]
    public Task A_call_that_is_blocked_on_is_reported(string marked, string? mended) => Snippet.CheckAsync("AXML010", marked, mended);

    [Theory]
    [InlineData("var text = node.GetTextAsync().AsTask(); await Task.WhenAll(text, node.DeleteAsync().AsTask()); id = text.Result;")]
    [InlineData("""await store.RunAsync(tx => tx.DropAsync("a")); await (flag ? node.DeleteAsync() : node.SetTextAsync(id));""")]
    [InlineData("await Task.WhenAll(new[] { node }.Select(one => one.DeleteAsync().AsTask())); await work.CommitAsync().WaitAsync(TimeSpan.MaxValue);")]
    [InlineData("await using var tx = await store.BeginAsync(); _ = tx.RollbackAsync();")]
    public Task A_task_that_is_awaited_later_or_elsewhere_passes(string marked) => Snippet.CheckAsync("AXML009", marked);
}
