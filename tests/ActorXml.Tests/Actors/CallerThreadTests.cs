using ActorXml.Actors;
using ActorXml.Core.Transactions;
using Akka.Actor.Internal;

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
    public async Task Of_an_answer_and_an_abort_that_race_the_caller_gets_exactly_one()
    {
        var (reply, abort, edits) = (new Reply(), Branch.Unavailable(), new List<MarkedEdits>());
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

    /// <summary>Other tests' TestKits leave their test actor current on pool threads, so only a store's actors count.</summary>
    private static void AssertOutsideTheStore() => Assert.NotEqual("actorxml", InternalCurrentActorCellKeeper.Current?.System.Name);
}
