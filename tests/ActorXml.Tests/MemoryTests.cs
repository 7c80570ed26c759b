using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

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
        await using var test = await TestStore.OpenAsync(null, new() { MemoryBudget = 1_000_000, CheckpointBytes = 100_000 });
        await test.ImportAsync("<r/>", "first");
        await test.ImportAsync("<r/>", "second");
        using var checkpointed = new SemaphoreSlim(0);
        test.Store.Engine.Events.CheckpointEnded += _ => checkpointed.Release();

        foreach (string name in (string[])["first", "second"])
        {
            await test.EditAsync(async doc => await (await doc.SelectSingleAsync("r")).SetTextAsync(new string('x', 600_000)), name);
            Assert.True(await checkpointed.WaitAsync(TestStore.Patience));
        }

        Assert.Null(test.Store.Engine.Published.Durable.State.Documents["first"].Cell.Loaded);
    }

    [Fact]
    public async Task A_new_transaction_waits_for_the_checkpoint_that_will_make_room()
    {
        await using var test = await TestStore.OpenAsync(null, new() { MemoryBudget = 1_000_000 });
        await test.ImportAsync("<r/>", "first");
        await test.ImportAsync("<r/>", "second");
        foreach (string name in (string[])["first", "second"])
            await test.EditAsync(async doc => await (await doc.SelectSingleAsync("r")).SetTextAsync(new string('x', 600_000)), name);
        var memory = test.Store.Engine.Storage.Memory!;
        Task<XmlTransaction> begun;

        using (memory.Saving())
        {
            Assert.Null(memory.Room);
            memory.Grew(1_000_000);
            Assert.NotNull(memory.Room);
            Assert.False((begun = test.Store.BeginAsync()).IsCompleted);
        }

        await (await begun.WaitAsync(TestStore.Patience)).DisposeAsync();
    }

    [Fact]
    public async Task Many_documents_stay_within_the_budget_and_lose_nothing()
    {
        const int Documents = 40, Budget = 400_000;
        await using var test = await TestStore.OpenAsync(null, new() { MemoryBudget = Budget });
        string items = string.Concat(Enumerable.Range(0, 1500).Select(number => $"<i n='{number}'>some text of {number}</i>"));
        long Resident() => test.Store.Engine.Published.Durable.State.Documents.Values.Select(document => document.Cell.Loaded).OfType<DocumentVersion>()
            .SelectMany(DocumentDirectory.TreesOf).SelectMany(tree => tree.Leaves()).Sum(leaf => (long)((Leaf)leaf.Page).LoadedSize);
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
}
