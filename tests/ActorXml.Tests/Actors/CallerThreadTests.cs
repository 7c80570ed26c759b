using ActorXml.Actors;
using ActorXml.Core.Transactions;
using Akka.Actor;
using Akka.Actor.Internal;
using Akka.Dispatch;

namespace ActorXml.Tests.Actors;

/// <summary>What must hold although callers lend their threads to the actors.</summary>
public sealed class CallerThreadTests
{
    [Fact]
    public async Task No_closure_runs_inside_an_actor_and_no_increment_is_lost()
    {
        await using var test = await TestStore.OpenAsync("<r><c n='0'/><c n='0'/><c n='0'/></r>");
        await Task.WhenAll(Enumerable.Range(0, 12).Select(client => Task.Run(async () =>
        {
            for (int round = 0; round < 40; round++)
            {
                await test.EditAsync(async doc =>
                {
                    var counter = await doc.SelectSingleAsync($"/r/c[{(client % 3) + 1}]");
                    string next = await counter.EvaluateAsync("@n + 1");
                    AssertOutsideTheStore();
                    await counter.SetAttributeAsync("n", next);
                    AssertOutsideTheStore();
                });
                AssertOutsideTheStore();
            }
        }))).WaitAsync(TestStore.Patience);

        Assert.Equal("<r><c n='160'/><c n='160'/><c n='160'/></r>", await test.ExportAsync());
    }

    [Fact]
    public async Task The_actors_that_grant_claims_run_on_the_dispatcher_that_borrows_threads()
    {
        await using var test = await TestStore.OpenAsync("<r/>");
        var epoch = await ((Embedded.EmbeddedStore)test.Store.Backend).Engine.EpochAsync();
        Assert.All([epoch.Ordering, .. epoch.Coordinators.All.Select(slot => slot.Coordinator)], (IActorRef actor) => Assert.Equal(CallerExecutor.Dispatcher, ((LocalActorRef)actor).Cell.Dispatcher.Id));
    }

    [Fact]
    public async Task Of_an_answer_and_an_abort_that_race_the_caller_gets_exactly_one()
    {
        var (reply, abort, edits) = (new Reply(), Failure.Unavailable(), new Answer([]));
        for (int round = 0; round < 2000; round++)
        {
            reply.Listen();
            var givers = Task.WhenAll(Task.Run(() => reply.Give(edits)), Task.Run(() => reply.Give(abort)));
            if (round % 2 == 0)
                await givers;
            var answer = reply.Take().AsTask();
            await Task.WhenAny(answer).WaitAsync(TestStore.Patience);
            Assert.Same(answer.IsFaulted ? abort : edits, answer.Exception?.InnerException ?? (object?)await answer);
            await givers;
        }
    }

    [Fact]
    public async Task A_thread_that_is_lent_to_one_store_runs_no_mailbox_of_another()
    {
        await using TestStore one = await TestStore.OpenAsync("<r/>"), other = await TestStore.OpenAsync("<r/>");
        var (own, foreign) = ((await one.Store.Engine.EpochAsync()).Executor, (await other.Store.Engine.EpochAsync()).Executor);
        var (lent, ranInLoan) = (new ThreadLocal<bool>(), new TaskCompletionSource<bool>());
        var waker = new Waker(() => foreign.Execute(new ActionRunnable(() => ranInLoan.SetResult(lent.Value))));
        var unanswered = new Reply();
        unanswered.Listen();

        lent.Value = true;
        own.TellAndRun(waker, "wake", unanswered);
        lent.Value = false;

        Assert.False(await ranInLoan.Task.WaitAsync(TestStore.Patience));
    }

    /// <summary>Other tests' TestKits leave their test actor current on pool threads, so only a store's actors count.</summary>
    internal static bool IsInsideTheStore => InternalCurrentActorCellKeeper.Current?.System.Name == "actorxml";

    private static void AssertOutsideTheStore() => Assert.False(IsInsideTheStore);

    private sealed class Waker(Action wake) : MinimalActorRef
    {
        public override ActorPath Path { get; } = new RootActorPath(Address.AllSystems);

        public override IActorRefProvider Provider => null;

        protected override void TellInternal(object message, IActorRef sender) => wake();
    }
}
