using System.Runtime.ExceptionServices;
using ActorXml.Journal;
using ActorXml.Tests.Faults;

namespace ActorXml.Tests;

public sealed class MemoryTests
{
    [Fact]
    public async Task A_snapshot_that_has_read_nothing_yet_keeps_its_version_through_a_checkpoint()
    {
        await using var test = await TestStore.OpenAsync("<r>old</r>", new() { CheckpointBytes = 1 });
        await test.ReopenAsync();
        using var snapshot = await test.Store.ReadAsync("doc");
        var checkpointed = new TaskCompletionSource();
        test.Store.Engine.Events.CheckpointEnded += _ => checkpointed.TrySetResult();

        await test.EditAsync(async doc => await doc.UpdateAsync("replace value of node /r with 'new'"));
        await checkpointed.Task.WaitAsync(TestStore.Patience);

        Assert.Equal("old", snapshot.Evaluate("/r"));
    }

    [Fact]
    public async Task Documents_that_grow_by_edits_alone_are_let_go()
    {
        await using var test = await TestStore.OpenAsync(null, new() { MemoryBudget = 1_000_000 });
        string[] names = [.. Enumerable.Range(0, 8).Select(number => $"d{number}")];
        foreach (string name in names)
            await test.ImportAsync("<r/>", name);

        foreach (string name in names)
        {
            await test.EditAsync(async doc => await (await doc.SelectSingleAsync("r")).SetTextAsync(new string('x', 400_000)), name);
            await test.CheckpointAsync();
        }

        Assert.InRange(test.Store.Engine.Storage.Memory.Cache.Bytes, 1, 1_000_000);
        Assert.Contains(test.Store.Engine.Published.Durable.State.Documents.Values, document => document.Cell.Loaded is null);
    }

    [Fact]
    public async Task A_new_transaction_waits_for_the_checkpoint_that_will_make_room()
    {
        await using var test = await TestStore.OpenAsync("<r/>", new() { MemoryBudget = 1_000_000 });
        var memory = test.Store.Engine.Storage.Memory;
        Task<XmlTransaction> begun;

        using (memory.Saving())
        {
            Assert.Null(memory.Room);
            memory.NoteUnsaved(1_000_000);
            Assert.NotNull(memory.Room);
            Assert.False((begun = test.Store.BeginAsync()).IsCompleted);
        }

        await (await begun.WaitAsync(TestStore.Patience)).DisposeAsync();
    }

    [Fact]
    public async Task Writers_are_also_held_back_while_a_checkpoint_gives_back_dead_pages()
    {
        const string Fault = "no segment is thinned";
        await using var test = await TestStore.OpenAsync($"<r>{string.Concat(Enumerable.Range(0, 2000).Select(number => $"<i>{number}</i>"))}</r>", new() { MemoryBudget = 100_000_000 });
        var memory = test.Store.Engine.Storage.Memory;
        bool? wasRunning = null;
        void Look(object sender, FirstChanceExceptionEventArgs thrown)
        {
            if (!thrown.Exception.Message.Contains(Fault))
                return;
            memory.NoteUnsaved(memory.Bytes);
            wasRunning ??= memory.Room is not null;
        }

        StoreFiles.Sql(test.Folder.Path, StoreFiles.PagesFile, $"CREATE TRIGGER fault BEFORE UPDATE ON segments BEGIN SELECT RAISE(ABORT, '{Fault}'); END");
        await test.EditAsync(async doc => await doc.UpdateAsync("for $i in /r/i[position() mod 200 < 120] return replace value of node $i with 'x'"));

        AppDomain.CurrentDomain.FirstChanceException += Look;
        try
        {
            await test.CheckpointAsync();
        }
        finally
        {
            AppDomain.CurrentDomain.FirstChanceException -= Look;
        }

        Assert.True(wasRunning);
    }

    [Fact]
    public async Task Many_documents_stay_within_the_budget_and_lose_nothing()
    {
        const int Documents = 40, Budget = 400_000;
        await using var test = await TestStore.OpenAsync(null, new() { MemoryBudget = Budget });
        string items = string.Concat(Enumerable.Range(0, 1500).Select(number => $"<i n='{number}'>some text of {number}</i>"));
        long Resident() => test.Store.Engine.Storage.Memory.Cache.Bytes;
        for (int number = 0; number < Documents; number++)
            await test.ImportAsync($"<r>{items}</r>", $"d{number}");
        Assert.InRange(Resident(), 1, Budget);
        using var early = await test.Store.ReadAsync("d0");

        for (int round = 1; round <= 3; round++)
        {
            for (int number = 0; number < Documents; number++)
            {
                await test.EditAsync(async doc => await doc.UpdateAsync("insert node <new/> into /r"), $"d{number}");
                GC.Collect(0);
            }
        }

        Assert.Equal("0 1500", early.Evaluate("concat(count(//new), ' ', count(//i/@n))"));
        await test.ReopenAsync();
        for (int number = 0; number < Documents; number++)
        {
            Assert.Equal($"<r>{items}<new/><new/><new/></r>", await test.ExportAsync($"d{number}"));
            Assert.InRange(Resident(), 1, Budget);
        }

        Assert.Empty(await test.Store.CheckAsync());
    }

    /// <summary>Nothing stays in memory, so whatever a checkpoint deletes too early is missed at the next look.</summary>
    [Theory]
    [InlineData(Protocol.TaDom3Plus)]
    [InlineData(Protocol.Xco)]
    [InlineData(Protocol.Optimistic)]
    public async Task Readers_of_every_age_keep_their_versions_while_writers_and_checkpoints_run(Protocol protocol)
    {
        const int Accounts = 3000, Writers = 4, Rounds = 60;
        await using var test = await TestStore.OpenAsync(Bank(Accounts), new() { Protocol = protocol, MemoryBudget = 1, CheckpointBytes = 2000 });
        var held = new System.Collections.Concurrent.ConcurrentBag<(XmlSnapshot Snapshot, string Balances)>();
        const string Balances = "concat(sum(//@balance), ' ', count(//account[@balance = 1000]), ' ', sum(//account[@balance > 1000]/@balance))";

        await Task.WhenAll(Enumerable.Range(0, Writers).Select(writer => Task.Run(async () =>
        {
            var random = new Random(writer);
            for (int round = 0; round < Rounds; round++)
            {
                var (from, to) = ($"a{random.Next(Accounts / 2)}", $"a{random.Next(Accounts / 2, Accounts)}");
                await test.EditAsync(async doc =>
                {
                    await doc.UpdateAsync($"for $b in //account[@id = {from}]/@balance return replace value of node $b with $b - 7");
                    await doc.UpdateAsync($"for $b in //account[@id = {to}]/@balance return replace value of node $b with $b + 7");
                });
                if (round % 20 != writer)
                    continue;
                var snapshot = await test.Store.ReadAsync("doc");
                held.Add((snapshot, snapshot.Evaluate(Balances)));
            }
        }))).WaitAsync(TestStore.Patience);

        await test.CheckpointAsync();
        Assert.All(held, reader => Assert.Equal(reader.Balances, reader.Snapshot.Evaluate(Balances)));
        Assert.All(held, reader => Assert.StartsWith($"{Accounts * 1000} ", reader.Balances));
        Assert.Empty(await test.Store.CheckAsync());
        await test.ReopenAsync();
        Assert.Empty(await test.Store.CheckAsync());
    }

    [Fact]
    public async Task Opening_a_document_reads_only_the_pages_that_are_asked_for()
    {
        static async Task<long> BytesReadAsync(int accounts)
        {
            await using var test = await TestStore.OpenAsync(Bank(accounts), new() { SubtreeSize = int.MaxValue });
            await test.ReopenAsync();
            await test.EditAsync(async doc => await doc.UpdateAsync("replace value of node //account[@id = 'a2000']/@balance with 1"));
            await test.CheckpointAsync();
            return test.Store.Engine.Storage.Memory.Cache.Bytes;
        }

        Assert.InRange(await BytesReadAsync(30_000), 1, 2 * await BytesReadAsync(3000));
    }

    [Fact]
    public async Task A_stalled_snapshot_holds_one_copy_of_a_document_that_is_rewritten_again_and_again()
    {
        await using var test = await TestStore.OpenAsync(Bank(1000), new() { MemoryBudget = 1, HistoryVersions = 1 });
        long once = await RewriteAsync(test, times: 1);
        var stalled = await test.Store.ReadAsync("doc");
        string before = stalled.Evaluate("sum(//@balance)");

        Assert.InRange(await RewriteAsync(test, times: 8), once, 3 * once);
        Assert.Equal(before, stalled.Evaluate("sum(//@balance)"));
        stalled.Dispose();
        Assert.InRange(await RewriteAsync(test, times: 1), 1, once * 3 / 2);
    }

    [Fact]
    public async Task Stalled_readers_hold_back_no_copy_of_another_document_and_no_later_one_of_their_own()
    {
        await using var test = await TestStore.OpenAsync(Bank(10), new() { MemoryBudget = 1 });
        await test.ImportAsync("<other/>", "other");
        await test.EditAsync(async doc => await doc.UpdateAsync("delete node //account[1]"));
        await using var watcher = test.Store.WatchAsync("doc", 1).GetAsyncEnumerator();
        Assert.True(await watcher.MoveNextAsync());
        var (transaction, _) = await test.BeginAsync("stalled");

        for (int copy = 0; copy < 3; copy++)
            await test.ImportAsync($"<other n='{copy}'/>", "other");
        await test.CheckpointAsync();
        Assert.Equal(2, DocumentsOnDisk(test));

        await transaction.DisposeAsync();
        for (int copy = 0; copy < 3; copy++)
            await test.ImportAsync($"<r n='{copy}'/>");
        await test.CheckpointAsync();
        Assert.Equal(3, DocumentsOnDisk(test));
    }

    [Fact]
    public async Task An_import_can_be_read_from_its_change_after_the_feed_has_ended_and_the_document_is_gone()
    {
        await using var test = await TestStore.OpenAsync(Bank(500), new() { MemoryBudget = 1 });
        var import = await test.Store.ReadHistoryAsync("doc").SingleAsync();

        await test.Store.DropAsync("doc");
        GC.Collect();
        await test.CheckpointAsync();

        Assert.Equal(500, import.Patch.Descendants("account").Count());
    }

    private static string Bank(int accounts) =>
        $"<bank xmlns:x='urn:x'>{string.Concat(Enumerable.Range(0, accounts).Select(n => $"\n  <account id='a{n}' balance='1000'><x:owner>owner {n * 7919 % 1009}</x:owner></account>"))}\n</bank>";

    private static long DocumentsOnDisk(TestStore test)
    {
        using var pages = new SqliteFile(Path.Join(test.Folder.Path, "pages.db"), create: false);
        return pages.Number("SELECT count(DISTINCT document) FROM segments");
    }

    /// <summary>Gives the bytes of its pages on disk afterwards.</summary>
    private static async Task<long> RewriteAsync(TestStore test, int times)
    {
        for (; times > 0; times--)
        {
            await test.EditAsync(async doc => await doc.UpdateAsync("for $b in //@balance return replace value of node $b with $b + 1"));
            await test.CheckpointAsync();
        }

        return test.Store.Engine.Storage.SizeOf(test.Store.Engine.Published.Durable.State.Find("doc").Id);
    }
}
