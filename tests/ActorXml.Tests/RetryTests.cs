using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Embedded;

namespace ActorXml.Tests;

public sealed class RetryTests
{
    [Theory]
    [InlineData("Deadlock Conflict Cascade Deadlock Deadlock", 5)]
    [InlineData("Unavailable Unavailable Unavailable", 3)]
    [InlineData("Unavailable Unavailable Conflict Unavailable Unavailable", 5)]
    [InlineData("Abandoned", 1)]
    [InlineData("Cancelled", 1)]
    public async Task The_loop_goes_on_after_a_loss_and_through_a_short_outage(string aborts, int attempts)
    {
        var reasons = new Queue<AbortReason>(aborts.Split(' ').Select(Enum.Parse<AbortReason>));
        var seen = new List<int>();
        Task<int> Attempt(int losses)
        {
            seen.Add(losses);
            return reasons.TryDequeue(out var reason) ? throw new TransactionAbortedException(reason, "a test") : Task.FromResult(0);
        }

        await Assert.ThrowsAsync<TransactionAbortedException>(() => Retry.RunAsync(Attempt, OutagePolicy.FewTries, default, maxAttempts: 5));
        Assert.Equal(Enumerable.Range(0, attempts), seen);
    }

    [Fact]
    public async Task An_outage_is_waited_out_for_as_long_as_the_policy_says()
    {
        static Task<int> Attempt(int losses) => losses < 4 ? throw Failure.Unavailable() : Task.FromResult(losses);
        Assert.Equal(4, await Retry.RunAsync(Attempt, new(int.MaxValue, TimeSpan.MaxValue, TimeSpan.Zero), default));
        await Assert.ThrowsAsync<TransactionAbortedException>(() => Retry.RunAsync(Attempt, OutagePolicy.WaitFor(TimeSpan.Zero), default));
    }

    [Fact]
    public async Task The_next_attempt_is_told_what_the_last_one_wrote_and_another_run_is_not()
    {
        var (hints, writes) = (new RetryHints(), Writes(("doc", [1, 2])));
        hints.Keep(new(Run: 1, Closure: 7, Losses: 0, 0), Task.FromResult(writes), wasDeadlock: true);
        Assert.Same(writes, await hints.ForAsync(new(Run: 1, Closure: 7, Losses: 1, 0)));
        Assert.Null(await hints.ForAsync(new(Run: 2, Closure: 7, Losses: 0, 0)));
    }

    [Fact]
    public void Only_what_two_deadlocks_share_is_hot() =>
        Assert.Equal([Write(2)], Assert.Single(RetryHints.Shared(Writes(("doc", [1, 2]), ("other", [5])), Writes(("doc", [2, 3]), ("other", [6])))).Value);

    private static Access Write(int child) => new(AccessKind.SetValue, Label.Document.Child(child));

    private static Dictionary<string, Access[]> Writes(params (string Document, int[] Children)[] writes) => writes.ToDictionary(write => write.Document, write => write.Children.Select(Write).ToArray());
}
