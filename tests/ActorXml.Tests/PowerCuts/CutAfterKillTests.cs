using ActorXml.Tests.Faults;

namespace ActorXml.Tests.PowerCuts;

/// <summary>The next process reads what a killed one wrote and never synced. It must not show that, or build on it, while a cut can still take it.</summary>
public sealed class CutAfterKillTests
{
    private const int CreatesTables = 0, FirstCommit = 1;

    [Theory]
    [InlineData("pages.db-wal", CreatesTables)]
    [InlineData("journal.db-wal", CreatesTables)]
    [InlineData("journal.db-wal", FirstCommit)]
    public async Task A_cut_after_a_kill_before_a_sync_loses_nothing(string file, int transaction)
    {
        var run = await new Workload(seed: 0).OnNewStoreAsync();
        var examiner = new Examiner(seed: 0);

        var recovery = await examiner.KillAsync(run, BeforeSyncOf(run, file, transaction));

        await examiner.CutAsync(recovery, recovery.PointOnceOpen, Loss.Everything);
    }

    [Fact]
    public async Task A_killed_store_is_synced_and_read_on_a_full_disk()
    {
        var run = await new Workload(seed: 0).OnNewStoreAsync();
        var killed = run.Until(BeforeSyncOf(run, Recorder.JournalWriteAheadFile, FirstCommit));
        using var recorder = new Recorder(new Disk(killed).Cut(Loss.Nothing, seed: 0)) { IsFull = true };

        await using (var store = await StoreFiles.OpenAsync(recorder.Folder))
        {
            recorder.Add(new Promised(1));
            await run.States[1].ExpectInAsync(store);
        }

        var recovery = new Run(killed, recorder.Finish(), run.States);
        await new Examiner(seed: 0).CutAsync(recovery, recovery.PointOnceOpen, Loss.Everything);
    }

    /// <summary>The point at which one of SQLite's transactions is written whole and not synced.</summary>
    private static int BeforeSyncOf(Run run, string file, int transaction)
    {
        bool FollowsHeader(int point) => run.Events.Take(point).OfType<Written>().Last(write => write.File == file).Offset == 0;
        return run.PointsBeforeSyncs.Where(point => run.Events[point] == new Synced(file) && !FollowsHeader(point)).ElementAt(transaction);
    }
}
