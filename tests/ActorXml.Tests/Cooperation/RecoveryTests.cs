using System.Globalization;
using ActorXml.Tests.Faults;

namespace ActorXml.Tests.Cooperation;

public sealed class RecoveryTests
{
    [Fact]
    public async Task An_author_who_was_away_hears_of_a_loss_after_a_restart()
    {
        await using var studio = await Studio.OpenAsync("<r/>", new() { CheckpointBytes = 1 });
        var insert = await studio.One.UpdateAsync("insert node <a/> into /r");
        var rename = await studio.Two.UpdateAsync("rename node /r/a as 'b'");
        await studio.Two.DisposeAsync();
        await studio.One.UndoAsync(insert);
        await studio.One.CommitAsync();
        await studio.Test.EditAsync(async doc => await doc.UpdateAsync("insert node <c/> into /r"));

        await studio.Test.ReopenAsync();
        await studio.JoinAsync();

        var notice = Assert.Single((await studio.Two.GetStatusAsync()).Undone);
        Assert.Equal(("one", rename), (notice.By, Assert.Single(notice.Steps)));
        await studio.Two.CommitAsync();
        await studio.Test.ReopenAsync();
        await studio.JoinAsync();
        Assert.Empty((await studio.Two.GetStatusAsync()).Undone);
        Assert.Equal("<r><c/></r>", await studio.XmlAsync());
    }

    [Fact]
    public async Task A_waiting_commit_and_a_partial_undo_outlast_a_restart()
    {
        await using var studio = await Studio.OpenAsync("<r/>", new() { CheckpointBytes = 1 });
        var insert = await studio.One.UpdateAsync("insert node <a>x<b/>y</a> into /r");
        await studio.One.UndoAsync(insert, "//b");
        var edit = await studio.Two.UpdateAsync("replace value of node /r/a/text() with concat(/r/a, 'z')");
        var waiting = studio.Two.CommitAsync();
        Assert.Equal(WorkState.Completed, (await studio.Two.GetStatusAsync()).State);

        await studio.Test.ReopenAsync();
        await Assert.ThrowsAnyAsync<Exception>(() => waiting);
        await studio.JoinAsync();

        Assert.Equal(["one"], (await studio.Two.GetStatusAsync()).WaitsFor);
        Assert.Equal([insert, edit], await studio.One.PreviewUndoAsync(insert));
        await studio.One.CommitAsync();
        await studio.Two.CommitAsync().WaitAsync(TestStore.Patience);
        await studio.Test.ReopenAsync();
        await studio.JoinAsync();
        await Assert.ThrowsAsync<ActorXmlException>(() => studio.One.UndoAsync(edit));
        Assert.Equal("<r><a>xyz</a></r>", await studio.XmlAsync());
    }

    [Fact]
    public async Task A_step_or_an_undo_whose_journal_write_fails_leaves_nothing_and_the_handle_goes_on()
    {
        await using var studio = await Studio.OpenAsync("<r/>");
        var kept = await studio.One.UpdateAsync("insert node <a/> into /r");
        foreach (var call in (Func<Task>[])[() => studio.One.UpdateAsync("insert node <lost/> into /r/a"), () => studio.One.UndoAsync(kept)])
        {
            using (StoreFiles.Fail(studio.Test.Folder.Path, StoreFiles.JournalFile, "INSERT ON actorxml_journal"))
                await Assert.ThrowsAsync<CommitUnknownException>(() => call().WaitAsync(TestStore.Patience));
            Assert.Equal([kept], (await studio.One.GetStatusAsync()).Steps);
            Assert.Equal("<r><a/></r>", await studio.XmlAsync());
        }

        var later = await studio.Two.UpdateAsync("insert node <b/> into /r/a");
        Assert.Equal([kept, later], await studio.One.UndoAsync(kept));
        Assert.Equal("<r/>", await studio.XmlAsync());
    }

    [Fact]
    public async Task After_a_kill_an_author_finds_every_acknowledged_step_and_can_undo_them()
    {
        const string Start = "<r id='r'></r>";
        using var folder = new TempFolder();
        await using (var first = await XmlStore.OpenAsync(folder.Path))
            await first.ImportAsync("doc", TestStore.Bytes(Start), new() { Cooperative = true });
        var acknowledged = new List<StepId>();
        using (var child = ChildProcess.OfTestChild("cooperate", folder.Path))
        {
            while (acknowledged.Count < 60)
                acknowledged.Add(new(long.Parse(await child.ReadLineAsync(), CultureInfo.InvariantCulture)));
        }

        await using var store = await XmlStore.OpenAsync(folder.Path);
        await using var work = await store.CooperateAsync("doc", "one");
        var steps = (await work.GetStatusAsync()).Steps;

        Assert.Equal(acknowledged, steps.Take(acknowledged.Count));
        Assert.Equal(steps.Count, await store.ReadHistoryAsync("doc").CountAsync(change => change.Kind == XmlChangeKind.Step));
        Assert.Equal([steps[7]], await work.UndoAsync(steps[7]));
        await work.AbortAsync();
        Assert.Equal(Start, (await StoreFiles.ExportAllAsync(store))["doc"]);
    }
}
