using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace ActorXml.Tests;

public sealed class TelemetryTests
{
    [Fact]
    public async Task A_deadlock_and_a_commit_show_in_metrics_and_traces()
    {
        var (measured, traced) = (new ConcurrentDictionary<string, Instrument>(), new ConcurrentDictionary<string, string>());
        using var meters = new MeterListener { InstrumentPublished = (instrument, listener) => (instrument.Meter.Name == "ActorXml" ? listener : null)?.EnableMeasurementEvents(instrument) };
        var (ranInActor, allMeasured) = (false, new TaskCompletionSource());
        void Note(Instrument instrument)
        {
            ranInActor |= Actors.CallerThreadTests.IsInsideTheStore;
            if (measured.TryAdd(instrument.Name, instrument) && measured.Count == 6)
                allMeasured.TrySetResult();
        }

        meters.SetMeasurementEventCallback<long>((instrument, _, _, _) => Note(instrument));
        meters.SetMeasurementEventCallback<int>((instrument, _, _, _) => Note(instrument));
        meters.SetMeasurementEventCallback<double>((instrument, _, _, _) => Note(instrument));
        meters.Start();
        using var activities = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "ActorXml",
            Sample = (ref ActivityCreationOptions<ActivityContext> _) => ActivitySamplingResult.AllData,
            ActivityStopped = activity => traced[$"{activity.GetTagItem("actorxml.transaction.name")}"] = $"{activity.DisplayName} {activity.GetTagItem("db.operation.name")} {activity.GetTagItem("error.type")}",
        };
        ActivitySource.AddActivityListener(activities);
        await using var test = await TestStore.OpenAsync("<r>0</r>");
        var (winner, one) = await test.BeginAsync("traced winner");
        var (_, two) = await test.BeginAsync("traced loser");
        await one.GetTextAsync();
        await two.GetTextAsync();

        var write = one.UpdateAsync("replace value of node /r with 1").AsTask();
        await test.WaitsAsync("traced winner", write);
        Assert.Matches(@"^traced winner waits for traced loser \(\w+ on /\S* in 'doc' against \w+\)\ntraced loser is running$", string.Join('\n', await test.Store.ListTransactionsAsync()));
        await Assert.ThrowsAsync<TransactionAbortedException>(async () => await two.UpdateAsync("replace value of node /r with 2"));
        await write;
        await winner.CommitAsync();
        await allMeasured.Task.WaitAsync(TestStore.Patience);
        Assert.False(ranInActor);

        Assert.Equal(("COMMIT COMMIT ", "ROLLBACK ROLLBACK Deadlock"), (traced["traced winner"], traced["traced loser"]));
        Assert.Equal(
            ["actorxml.journal.batch.size", "actorxml.journal.sync.duration", "actorxml.lock.wait.duration", "actorxml.transaction.aborts", "actorxml.transaction.commits", "db.client.operation.duration"],
            measured.Keys.Order(StringComparer.Ordinal));
        Assert.All(measured.Values.OfType<Histogram<double>>(), seconds => Assert.Equal(("s", 0.001), (seconds.Unit, seconds.Advice.HistogramBucketBoundaries[0])));
    }

    [Fact]
    public async Task A_commit_of_unknown_outcome_is_not_called_a_rollback()
    {
        var traced = new TaskCompletionSource<string>();
        using var activities = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "ActorXml",
            Sample = (ref ActivityCreationOptions<ActivityContext> _) => ActivitySamplingResult.AllData,
            ActivityStopped = activity => _ = activity.GetTagItem("actorxml.transaction.name") is "unconfirmed" && traced.TrySetResult($"{activity.DisplayName} {activity.GetTagItem("error.type")}"),
        };
        ActivitySource.AddActivityListener(activities);
        await using var test = await TestStore.OpenAsync("<r>0</r>");
        var (transaction, document) = await test.BeginAsync("unconfirmed");
        await document.UpdateAsync("replace value of node /r with 1");

        using (Faults.StoreFiles.Fail(test.Folder.Path, Faults.StoreFiles.JournalFile, "INSERT ON actorxml_journal"))
            await Assert.ThrowsAsync<CommitUnknownException>(() => transaction.CommitAsync());

        Assert.Equal("COMMIT ActorXml.CommitUnknownException", await traced.Task.WaitAsync(TestStore.Patience));
    }

    [Fact]
    public async Task A_listener_that_throws_harms_no_transaction()
    {
        int thrown = 0;
        using var activities = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "ActorXml",
            Sample = (ref ActivityCreationOptions<ActivityContext> _) => ActivitySamplingResult.AllData,
            ActivityStopped = activity =>
            {
                if (activity.GetTagItem("actorxml.transaction.name") is "badly heard")
                    throw new InvalidOperationException($"Fault {Interlocked.Increment(ref thrown)} of a listener.");
            },
        };
        ActivitySource.AddActivityListener(activities);
        await using var test = await TestStore.OpenAsync("<r>0</r>");
        var (_, bystander) = await test.BeginAsync("bystander");

        foreach (bool commits in (bool[])[true, false])
        {
            var (transaction, document) = await test.BeginAsync("badly heard");
            await document.UpdateAsync("replace value of node /r with /r + 1");
            await (commits ? transaction.CommitAsync() : transaction.RollbackAsync()).WaitAsync(TestStore.Patience);
        }

        Assert.Equal((2, "1"), (thrown, await bystander.EvaluateAsync("/r")));
    }
}
