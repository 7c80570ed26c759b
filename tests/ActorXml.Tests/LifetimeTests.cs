using System.Xml.Linq;

namespace ActorXml.Tests;

/// <summary>How transactions meet each other, and every way in which one can end.</summary>
public sealed class LifetimeTests
{
    private const string Bank = """<bank><account id="a" balance="1"><history/></account><account id="b" balance="1"><history/></account></bank>""";

    [Fact]
    public async Task Changes_to_different_accounts_never_wait_and_neither_does_a_snapshot()
    {
        await using var test = await TestStore.OpenAsync(Bank);
        var (first, one) = await test.BeginAsync("t1");
        var (second, two) = await test.BeginAsync("t2");

        foreach (var (doc, id) in new[] { (one, "a"), (two, "b") })
        {
            var account = await doc.SelectSingleAsync($"//account[@id={id}]");
            await account.SetAttributeAsync("balance", await account.GetAttributeAsync("balance") + "0");
            await (await account.SelectSingleAsync("history")).AppendAsync(new XElement("entry", new XAttribute("amount", 9)));
        }

        Assert.Equal(Bank, await test.ExportAsync());
        await second.CommitAsync();
        await first.CommitAsync();
        using var snapshot = await test.Store.ReadAsync("doc");
        Assert.Equal("22", snapshot.Evaluate("sum(//@balance) + count(//entry)"));
    }

    [Fact]
    public async Task A_deadlock_aborts_the_transaction_that_closes_it_and_names_both_with_their_nodes()
    {
        await using var test = await TestStore.OpenAsync(Bank);
        var (first, one) = await test.BeginAsync("t1");
        var (_, two) = await test.BeginAsync("t2");
        await SetAsync(one, "a");
        await SetAsync(two, "b");
        var blocked = SetAsync(one, "b");
        Assert.Equal(["t2"], await test.WaitsAsync("t1", blocked));

        var abort = await Assert.ThrowsAsync<TransactionAbortedException>(() => SetAsync(two, "a"));

        Assert.Equal(AbortReason.Deadlock, abort.Reason);
        Assert.Contains("t2 waits for t1 (NX on /bank/account[1]/@balance in 'doc' against NX); t1 waits for t2 (NX on /bank/account[2]/@balance", abort.Message);
        await blocked;
        await first.CommitAsync();
    }

    [Fact]
    public async Task A_reader_does_not_overtake_a_waiting_writer()
    {
        await using var test = await TestStore.OpenAsync(Bank);
        var (first, one) = await test.BeginAsync("t1");
        var (second, two) = await test.BeginAsync("t2");
        var (_, three) = await test.BeginAsync("t3");
        await one.EvaluateAsync("id('a')/@balance");
        var write = SetAsync(two, "a");
        await test.WaitsAsync("t2", write);

        var read = three.EvaluateAsync("id('a')/@balance").AsTask();

        Assert.Equal(["t2"], await test.WaitsAsync("t3", read));
        await first.CommitAsync();
        await write;
        await second.CommitAsync();
        Assert.Equal("5", await read);
    }

    [Fact]
    public async Task Update_locks_make_readers_who_will_write_queue()
    {
        await using var test = await TestStore.OpenAsync(Bank);
        var (first, one) = await test.BeginAsync("t1");
        var (_, two) = await test.BeginAsync("t2");
        StoredNode mine = await one.SelectSingleAsync("id('a')"), theirs = await two.SelectSingleAsync("id('a')/history");
        await (await mine.SelectSingleAsync("history")).LockForUpdateAsync();

        var queued = theirs.LockForUpdateAsync().AsTask();

        Assert.Equal(["t1"], await test.WaitsAsync("t2", queued));
        await first.RollbackAsync();
        await queued;
    }

    [Theory]
    [InlineData("disposed")]
    [InlineData("cancelled")]
    [InlineData("abandoned")]
    public async Task A_transaction_that_does_not_commit_releases_everything(string fate)
    {
        await using var test = await TestStore.OpenAsync(Bank, new() { IdleTimeout = fate == "abandoned" ? TimeSpan.FromSeconds(2) : Timeout.InfiniteTimeSpan });
        var (transaction, doc) = await test.BeginAsync("t1");
        await SetAsync(doc, "a");

        if (fate == "disposed")
            await transaction.DisposeAsync();
        else if (fate == "cancelled")
            await Assert.ThrowsAnyAsync<OperationCanceledException>(async () => await doc.GetTextAsync(new CancellationToken(canceled: true)));

        Assert.Equal("1", await test.Store.RunAsync(async tx => await (await tx.OpenAsync("doc")).EvaluateAsync("id('a')/@balance")).WaitAsync(TestStore.Patience));
        await Assert.ThrowsAnyAsync<ActorXmlException>(() => transaction.CommitAsync());
    }

    [Fact]
    public async Task Cancelling_a_waiting_call_and_throwing_out_of_a_closure_both_roll_back()
    {
        await using var test = await TestStore.OpenAsync(Bank);
        var (holder, held) = await test.BeginAsync("t1");
        await SetAsync(held, "a");
        using var cancellation = new CancellationTokenSource();
        var waiting = test.Store.RunAsync(
            async tx =>
            {
                await SetAsync(await tx.OpenAsync("doc"), "b");
                await SetAsync(await tx.OpenAsync("doc"), "a");
            },
            new() { Name = "t2" },
            cancellation.Token);
        await test.WaitsAsync("t2", waiting);

        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiting);
        await Assert.ThrowsAsync<FormatException>(() => test.EditAsync(async doc =>
        {
            await SetAsync(doc, "b");
            throw new FormatException();
        }));
        await holder.RollbackAsync();
        Assert.Equal(Bank, await test.ExportAsync());
        Assert.Empty(await test.Store.ListTransactionsAsync());
    }

    [Fact]
    public async Task Creating_replacing_and_dropping_are_isolated()
    {
        await using var test = await TestStore.OpenAsync("<old/>");
        var (reader, _) = await test.BeginAsync("reader");
        await Assert.ThrowsAnyAsync<ActorXmlException>(() => reader.OpenAsync("new"));
        await using var creator = await test.Store.BeginAsync(new() { Name = "creator" });
        await using var dropper = await test.Store.BeginAsync(new() { Name = "dropper" });

        Task create = creator.ImportAsync("new", TestStore.Bytes("<new/>")), drop = dropper.DropAsync("doc");

        Assert.Equal(["reader"], await test.WaitsAsync("creator", create));
        Assert.Equal(["reader"], await test.WaitsAsync("dropper", drop));
        await reader.CommitAsync();
        await Task.WhenAll(create, drop);
        await (await creator.OpenAsync("new")).UpdateAsync("insert node <a/> into /new");
        Assert.Equal(["doc"], await test.Store.ListAsync());
        await creator.CommitAsync();
        Assert.Equal(["new"], await dropper.ListAsync());
        await dropper.RollbackAsync();
        await test.ReopenAsync();
        Assert.Equal("<old/><new><a/></new>", await test.ExportAsync() + await test.ExportAsync("new"));
    }

    [Fact]
    public async Task Closing_the_store_ends_calls_that_wait()
    {
        await using var test = await TestStore.OpenAsync(Bank);
        var (_, one) = await test.BeginAsync("t1");
        var (_, two) = await test.BeginAsync("t2");
        await SetAsync(one, "a");
        var waiting = SetAsync(two, "a");
        await test.WaitsAsync("t2", waiting);

        await test.ReopenAsync();

        Assert.Equal(AbortReason.Unavailable, (await Assert.ThrowsAsync<TransactionAbortedException>(() => waiting.WaitAsync(TestStore.Patience))).Reason);
        Assert.Equal(Bank, await test.ExportAsync());
    }

    private static async Task SetAsync(StoredNode doc, string id) => await (await doc.SelectSingleAsync($"//account[@id={id}]")).SetAttributeAsync("balance", "5");
}
