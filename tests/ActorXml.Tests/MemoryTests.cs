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
