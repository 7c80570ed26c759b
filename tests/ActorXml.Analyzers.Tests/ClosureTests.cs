namespace ActorXml.Analyzers.Tests;

public sealed class ClosureTests
{
    [Theory]
    [InlineData("""var kept = await store.RunAsync(tx => «tx.OpenAsync("a")»);""")]
    [InlineData("""var kept = await store.RunAsync(async tx => { var doc = await tx.OpenAsync("a"); return «(1, await doc.SelectAsync("//a"))»; });""")]
    [InlineData("""var kept = await store.RunAsync(async tx => «new Found(await tx.OpenAsync("a"))»);""")]
    [InlineData("XmlTransaction kept; await store.RunAsync(async tx => { «kept = tx»; await Task.Yield(); });")]
    [InlineData("""await store.RunAsync(async tx => { «_node = await tx.OpenAsync("a")»; }, new() { MaxAttempts = 1 });""")]
    [InlineData("""var nodes = new List<StoredNode>(); await work.StepAsync(async doc => «nodes.AddRange(await doc.SelectAsync("//a"))»);""")]
    [InlineData("""var done = await work.StepWithResultAsync(async doc => «await doc.SelectSingleAsync("//a")»);""")]
    [InlineData("""Task<StoredNode> Open() => store.RunAsync(tx => «tx.OpenAsync("a")»); await Open();""")]
    public Task A_node_that_escapes_is_reported(string marked) => Snippet.CheckAsync("AXML006", marked);

    [Theory]
    [InlineData("""await store.RunAsync(async tx => await (await tx.OpenAsync("a")).AppendAsync(new XComment("c")));""")]
    [InlineData("""await store.RunAsync(tx => tx.OpenAsync("a")).ConfigureAwait(false);""")]
    [InlineData("""Task Add() => store.RunAsync(async tx => await (await tx.OpenAsync("a")).AppendAsync(new XComment("c"))); await Add();""")]
    public Task A_node_that_the_caller_drops_passes(string marked) => Snippet.CheckAsync("AXML006", marked);

    [Theory]
    [InlineData("await store.RunAsync(async tx => { «n++»; «_count += 2»; «id = (await tx.ListAsync())[0]»; «(n, flag) = (1, true)»; });")]
    [InlineData("""var seen = new List<string>(); var map = new Dictionary<string, int>(); await store.RunAsync(async tx => { «seen.AddRange(await tx.ListAsync())»; «map["a"] = 1»; seen?«.Clear()»; });""")]
    [InlineData("var queue = new Queue<string>(); var text = new System.Text.StringBuilder(); await store.RunAsync(tx => { «text.Append(id)»; return tx.DropAsync(«queue.Dequeue()»); });")]
    [InlineData("""await store.RunAsync(tx => { «actor.Tell("done")»; «actor.Tell(1, ActorRefs.NoSender)»; «Interlocked.Increment(ref n)»; return Task.CompletedTask; });""")]
    [InlineData("await work.StepAsync(async doc => { await doc.GetTextAsync(); «n--»; });")]
    [InlineData("await work.StepWithResultAsync(async doc => { «n--»; return await doc.GetTextAsync(); });")]
    [InlineData("await store.RunAsync(Work); Task Work(XmlTransaction tx) { «n++»; return tx.ListAsync(); }")]
    [InlineData("Func<XmlTransaction, Task> held = tx => { «n++»; return tx.ListAsync(); }; await store.RunAsync(held);")]
    [InlineData("await store.RunAsync(tx => other.RunAsync(inner => { «n++»; return inner.ListAsync(); }));")]
    public Task A_side_effect_is_reported(string marked) => Snippet.CheckAsync("AXML008", marked);

    [Theory]
    [InlineData("""await store.RunAsync(async tx => { var seen = new List<StoredNode> { Capacity = n }; int sum = 0; foreach (var a in await node.SelectAsync("a")) { seen.Add(a); sum++; } return sum; });""")]
    [InlineData("""await store.RunAsync(async tx => await (await tx.OpenAsync("a")).ToXElementAsync());""")]
    [InlineData("""await store.RunAsync(async tx => { Task<StoredNode> Open() { return tx.OpenAsync("a"); } return new { Text = await (await Open()).GetTextAsync() }; });""")]
    [InlineData("""var all = ImmutableList.Create(1); var list = new List<int>(); await store.RunAsync(tx => Task.FromResult(all.Add(2).Count + list.Append(1).Count() + id.Replace("a", "").Length + list.IndexOf(1)));""")]
    [InlineData("await store.RunAsync(tx => { n++; return tx.ListAsync(); }, new TransactionOptions { MaxAttempts = 1 });")]
    [InlineData("await store.RunAsync(Count); await store.RunAsync(tx => Task.FromResult(int.TryParse(id, out int parsed) && int.TryParse(id, out _)));")]
    [InlineData("await store.RunAsync(tx => Task.FromResult(new TransactionOptions { Name = id } with { MaxAttempts = n }));")]
    public Task A_closure_that_keeps_to_itself_passes(string marked) => Snippet.CheckAsync("AXML008", marked);

    [Theory]
    [InlineData("""await store.RunAsync(async tx => await «store.DropAsync("a")»);""",
        """await store.RunAsync(async tx => await tx.DropAsync("a"));""")]
    [InlineData("""await _store.RunAsync(tx => «this._store.ImportFileAsync("a", "a.xml")»);""",
        """await _store.RunAsync(tx => tx.ImportFileAsync("a", "a.xml"));""")]
    [InlineData("""await store.RunAsync(tx => «store.RunAsync(inner => inner.DropAsync("a"))»);""", null)]
    [InlineData("await store.RunAsync(async tx => { await using var inner = await «store.BeginAsync()»; await inner.CommitAsync(); });", null)]
    public Task A_second_transaction_is_reported(string marked, string? mended) => Snippet.CheckAsync("AXML011", marked, mended);

    [Theory]
    [InlineData("""await store.RunAsync(async tx => { await other.DropAsync("a"); using var old = await store.ReadAsync("a"); }); await store.DropAsync("a");""")]
    public Task Another_store_and_a_snapshot_pass(string marked) => Snippet.CheckAsync("AXML011", marked);
}
