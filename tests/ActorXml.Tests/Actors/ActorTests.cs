using System.Xml.Linq;
using ActorXml.Actors;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using Akka.Actor;
using Akka.TestKit;
using Lock = ActorXml.Actors.Lock;

namespace ActorXml.Tests.Actors;

/// <summary>The actors one at a time, with probes for their neighbours, and then their failures inside a store.</summary>
public sealed class ActorTests() : Akka.TestKit.Xunit2.TestKit("akka.test.single-expect-default = 2m"), IAsyncLifetime
{
    private static readonly TreeModes Modes = TreeModes.Of(Protocol.TaDom3Plus);
    private static readonly Label Deep = Label.Document.Child(0).Child(0).Child(0);

    private TestStore _test = null!;
    private Epoch _epoch = null!;
    private TestProbe _waitGraph = null!, _log = null!;

    public async Task InitializeAsync()
    {
        _test = await TestStore.OpenAsync("<r><list><a/></list><other/></r>", new() { SubtreeSize = 8 });
        (_waitGraph, _log) = (CreateTestProbe(), CreateTestProbe());
        _epoch = new(_test.Store.Engine, _log) { WaitGraph = _waitGraph };
    }

    async Task IAsyncLifetime.DisposeAsync() => await _test.DisposeAsync();

    [Fact]
    public async Task A_request_goes_through_the_document_to_its_subtree_and_back_to_the_coordinator()
    {
        var document = Sys.ActorOf(Props.Create(() => new DocumentActor(_epoch, "doc")));
        var (first, second) = (BranchOf(1, TestActor), BranchOf(2, TestActor));

        document.Tell(new Modify(first, "doc", 1, Claims("IX", "SX"), 1));
        Assert.True((await ExpectMsgAsync<Modify>()).IsGranted);
        Assert.Equal(document.Path, LastSender.Path.Parent);

        document.Tell(new Traverse(second, "doc", 1, Claims("IR", "NR")));
        Assert.Equal([new Blocker(1, Modes["SX"])], (await _waitGraph.ExpectMsgAsync<Blocked>()).Blockers);
        document.Tell(new Release(first, Committed: true));

        Assert.Same(second, (await _waitGraph.ExpectMsgAsync<Unblocked>()).Waiter);
        Assert.Same(second, (await ExpectMsgAsync<Traverse>()).Branch);
    }

    [Fact]
    public async Task The_wait_graph_aborts_the_transaction_that_closes_a_cycle()
    {
        var graph = Sys.ActorOf(Props.Create(() => new WaitGraphActor(_test.Store.Engine)));
        Branch[] branches = [BranchOf(1, TestActor), BranchOf(2, TestActor), BranchOf(3, TestActor)];

        for (int i = 0; i < 3; i++)
            graph.Tell(new Blocked(branches[i], [new(branches[(i + 1) % 3].Id)], null, null, "a test"));

        Assert.Same(branches[2], (await ExpectMsgAsync<Aborted>()).Branch);
        Assert.Equal([true, true, false], branches.Select(branch => branch.IsRunning));
    }

    [Fact]
    public async Task A_coordinator_sends_claims_to_their_owner_and_a_commit_to_the_log()
    {
        var slot = new CoordinatorSlot();
        slot.Coordinator = Sys.ActorOf(Props.Create(() => new CoordinatorActor(_epoch, slot)));
        var branch = slot.Branch = new(_epoch, slot, 1, null, 0);
        _epoch.Documents["doc"] = TestActor;

        var granted = branch.Ask(new Lock(branch, "doc", 1, Claims("IR", "NR")));
        var request = await ExpectMsgAsync<Lock>();
        Assert.False(granted.IsCompleted);
        request.Next = request.Claims.Count;
        slot.Coordinator.Tell(request);
        await granted;

        var committed = branch.Ask(new Commit(branch, [new("doc", Drops: true, null, [])], null));
        var commit = await _log.ExpectMsgAsync<Commit>();
        commit.Published();
        Assert.True((await ExpectMsgAsync<Release>()).Committed);
        Assert.False(committed.IsCompleted);
        commit.Acknowledge();
        await committed;
    }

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
        var branch = transaction.Session.Branch;
        var aborted = branch.Expect().AsTask();

        (victim switch { "coordinator" => branch.Coordinator, "document" => branch.Epoch.Documents["doc"], _ => branch.Epoch.Log }).Tell(Kill.Instance);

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
        var (owner, held) = (Watch(epoch.Documents["doc"]), epoch.Documents["vacant"]);

        await _test.Store.DropAsync("doc");

        await ExpectTerminatedAsync(owner);
        Assert.Equal(held, epoch.Documents["vacant"]);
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

    private static List<Claim> Claims(string onRoot, string onDeep) => [new(new(ResourceKind.Node, Label.Document), Modes[onRoot]), new(new(ResourceKind.Node, Deep), Modes[onDeep])];

    private Branch BranchOf(long id, IActorRef coordinator) => new(_epoch, new() { Coordinator = coordinator }, id, null, 0);

    private async Task<int> SubtreesAsync() => await (await _test.Store.Engine.EpochAsync()).Documents["doc"].Ask<int>(new CountSubtrees(), TestStore.Patience);
}
