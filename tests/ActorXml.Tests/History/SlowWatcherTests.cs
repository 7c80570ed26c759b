namespace ActorXml.Tests.History;

public sealed class SlowWatcherTests
{
    [Fact]
    public async Task A_watcher_that_falls_behind_the_history_is_told_and_never_skips()
    {
        await using var test = await TestStore.OpenAsync("<r/>", new() { HistoryVersions = 2, CheckpointBytes = 1 });
        await using var watcher = test.Store.WatchAsync("doc", 0).GetAsyncEnumerator();
        Assert.True(await watcher.MoveNextAsync());
        for (int i = 0; i < 12; i++)
            await test.EditAsync(async doc => await doc.UpdateAsync("insert node <a/> into /r"));
        await test.Store.CheckAsync();

        long last = watcher.Current.Version;
        var failure = await Record.ExceptionAsync(async () =>
        {
            while (last < 13 && await watcher.MoveNextAsync())
                Assert.Equal(++last, watcher.Current.Version);
        });

        Assert.True(failure is VersionGoneException || (failure is null && last == 13), $"{last}: {failure}");
    }

    [Fact]
    public async Task A_watcher_that_is_behind_by_several_replacements_sees_each()
    {
        await using var test = await TestStore.OpenAsync("<r/>");
        await using var watcher = test.Store.WatchAsync("doc", 0).GetAsyncEnumerator();
        Assert.True(await watcher.MoveNextAsync());
        await test.ImportAsync("<second/>");
        await test.ImportAsync("<third/>");

        foreach (string root in (string[])["second", "third"])
            Assert.Equal((true, root), (await watcher.MoveNextAsync(), watcher.Current.Patch.Descendants().Last().Name.LocalName));
    }

    [Fact]
    public async Task A_waiting_watcher_ends_when_it_is_cancelled_or_the_store_closes()
    {
        await using var test = await TestStore.OpenAsync("<r/>");
        using var stop = new CancellationTokenSource();
        Task cancelled = test.Store.WatchAsync("doc", 1, cancellationToken: stop.Token).FirstAsync().AsTask(), closed = test.Store.WatchAsync("doc", 1).FirstAsync().AsTask();

        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled.WaitAsync(TestStore.Patience));
        await test.Store.DisposeAsync();
        Assert.Contains("closed", (await Record.ExceptionAsync(() => closed.WaitAsync(TestStore.Patience))).Message);
    }
}
