using System.Xml.Linq;
using ActorXml.Actors;
using Akka.Actor;

namespace ActorXml.Tests.Actors;

/// <summary>How the actors of a store come, go and fail.</summary>
public sealed class SupervisionTests() : Akka.TestKit.Xunit2.TestKit("akka.test.single-expect-default = 2m"), IAsyncLifetime
{
    private TestStore _test = null!;

    public async Task InitializeAsync() => _test = await TestStore.OpenAsync("<r><list><a/></list><other/></r>", new() { SubtreeSize = 8 });

    async Task IAsyncLifetime.DisposeAsync() => await _test.DisposeAsync();

    [Fact]
    public async Task Subtrees_split_as_they_grow_and_merge_as_they_empty_while_locks_are_held()
    {
        var (holder, held) = await _test.BeginAsync("holder");
        await (await held.SelectSingleAsync("//other")).SetTextAsync("mine");
        var (_, waiter) = await _test.BeginAsync("waiter");
        var read = waiter.EvaluateAsync("//other").AsTask();
        await _test.WaitsAsync("waiter", read);

        await _test.EditAsync(async doc => await (await doc.SelectSingleAsync("//list")).AppendAsync(new XElement("many", Enumerable.Range(0, 200).Select(_ => new XElement("b")))));
        Assert.InRange(await SubtreesAsync(), 25, 100);
        await _test.EditAsync(async doc => await doc.UpdateAsync("delete nodes //b"));
        Assert.InRange(await SubtreesAsync(), 1, 3);

        Assert.Equal(["holder"], await _test.WaitsAsync("waiter", read));
        await holder.CommitAsync();
        Assert.Equal("mine", await read);
    }

    [Theory]
    [InlineData("coordinator")]
    [InlineData("document")]
    [InlineData("log")]
    public async Task When_an_actor_dies_its_transactions_abort_and_the_store_goes_on(string victim)
    {
        var (transaction, doc) = await _test.BeginAsync("doomed");
        await (await doc.SelectSingleAsync("//a")).DeleteAsync();
        var epoch = await _test.Store.Engine.EpochAsync();
        var aborted = transaction.Link.ListenAsync().AsTask();

        (victim switch { "coordinator" => transaction.Link.Transaction.Coordinator, "document" => epoch.Owners["doc"], _ => epoch.Log.Actor }).Tell(Kill.Instance);

        await Assert.ThrowsAsync<TransactionAbortedException>(() => aborted.WaitAsync(TestStore.Patience));
        await _test.EditAsync(async again => await (await again.SelectSingleAsync("//a")).SetTextAsync("alive")).WaitAsync(TestStore.Patience);
        Assert.Equal(AbortReason.Unavailable, (await Assert.ThrowsAsync<TransactionAbortedException>(() => transaction.CommitAsync())).Reason);
        Assert.Equal("<r><list><a>alive</a></list><other/></r>", await _test.ExportAsync());
    }

    [Fact]
    public async Task The_owner_of_a_document_that_is_gone_stops_unless_a_transaction_holds_its_name()
    {
        await _test.EditAsync(async doc => await doc.UpdateAsync("delete node //a"));
        var epoch = await _test.Store.Engine.EpochAsync();
        await using var holder = await _test.Store.BeginAsync(new() { Name = "holder" });
        await holder.LockDocumentAsync("vacant");
        var (owner, held) = (Watch(epoch.Owners["doc"]), epoch.Owners["vacant"]);

        await _test.Store.DropAsync("doc");

        await ExpectTerminatedAsync(owner);
        Assert.Equal(held, epoch.Owners["vacant"]);
        await _test.ImportAsync("<again/>");
        Assert.False(epoch.IsOver);
    }

    [Fact]
    public async Task Owners_that_are_passivated_all_the_time_lose_no_update()
    {
        const int Documents = 6, Clients = 8, Rounds = 18;
        await using var test = await TestStore.OpenAsync(null, new() { MemoryBudget = 1, SubtreeSize = 8 });
        for (int number = 0; number < Documents; number++)
            await test.ImportAsync("<r><list><n>0</n></list></r>", $"d{number}");
        var epoch = await test.Store.Engine.EpochAsync();

        await Task.WhenAll(Enumerable.Range(0, Clients).Select(client => Task.Run(async () =>
        {
            for (int round = 0; round < Rounds; round++)
            {
                epoch.Supervisor.Tell(new Passivate());
                await test.EditAsync(async doc => await doc.UpdateAsync("replace value of node //n with //n + 1"), $"d{(client + round) % Documents}");
            }
        }))).WaitAsync(TestStore.Patience);

        Assert.False(epoch.IsOver);
        using var snapshot = await test.Store.ReadAsync("d0");
        Assert.Equal($"{Clients * Rounds}", $"{snapshot.Query("sum(collection()//n)")}".Trim());
    }

    private async Task<int> SubtreesAsync() => await (await _test.Store.Engine.EpochAsync()).Owners["doc"].Ask<int>(new CountSubtrees(), TestStore.Patience);
}
