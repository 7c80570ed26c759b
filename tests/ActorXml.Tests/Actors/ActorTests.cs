using ActorXml.Actors;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using ActorXml.Journal;
using Akka.Actor;
using Akka.TestKit;
using Lock = ActorXml.Actors.Lock;

namespace ActorXml.Tests.Actors;

/// <summary>The actors one at a time, with probes for their neighbours and no store.</summary>
public sealed class ActorTests : Akka.TestKit.Xunit2.TestKit
{
    private static readonly TreeModes Modes = TreeModes.Of(Protocol.TaDom3Plus);
    private static readonly DocumentVersion Content = Parse("<r><list><a/><b/><c/></list></r>");
    private static readonly Place List = new DocumentReader(Content).Children(new DocumentReader(Content).Children(Label.Document)[0].Label)[0];
    private static readonly Label[] Items = [.. new DocumentReader(Content).Children(List.Label).Select(item => item.Label)];

    private readonly PublishedState _published = new(new(StateOf(new(Content)), 0));
    private readonly TestProbe _waitGraph, _log, _ordering, _supervisor;

    public ActorTests()
        : base("akka.test.single-expect-default = 2m") => (_waitGraph, _log, _ordering, _supervisor) = (CreateTestProbe(), CreateTestProbe(), CreateTestProbe(), CreateTestProbe());

    [Fact]
    public async Task A_step_that_waited_is_answered_with_the_node_that_is_there_afterwards()
    {
        var document = StartDocument();
        TransactionRef writer = new(1, TestActor), reader = new(2, TestActor);
        document.Tell(new Modify(writer, "doc", 1, Claims("IX", "SX"), new(0, [new DeleteEdit(Items[1])]), 1));
        Assert.True((await ExpectMsgAsync<Modify>()).IsGranted);
        Assert.Equal(document.Path, LastSender.Path.Parent);

        document.Tell(new Traverse(reader, "doc", 1, Claims("IR", "NR"), new(Items[0], Edge.Next, Items[1], NodeKind.Element)));
        var junction = await _waitGraph.ExpectMsgAsync<StandsFor>();
        Assert.Equal([new Blocker(1, Modes["SX"])], junction.Blockers);
        Assert.Equal([new Blocker(junction.Junction)], (await _waitGraph.ExpectMsgAsync<Blocked>()).Blockers);
        _published.Head = _published.Head.Apply([new("doc", Drops: false, null, [new DeleteEdit(Items[1])])], new());
        document.Tell(new Release(1, Committed: true));

        Assert.Equal(2, (await _waitGraph.ExpectMsgAsync<Unblocked>()).Waiter);
        Assert.Equal(Items[2], (await ExpectMsgAsync<Traverse>()).Taken.To);
    }

    [Fact]
    public async Task A_document_serves_requests_while_the_pages_that_would_divide_it_are_being_read()
    {
        using var mayLoad = new ManualResetEventSlim();
        _published.Head = StateOf(new(() => mayLoad.Wait(TestStore.Patience) ? Content : null));
        var document = StartDocument();

        document.Tell(new Lock(new(1, TestActor), "doc", 0, [DocumentModes.Claim(DocumentModes.Open)]));
        document.Tell(new Lock(new(2, TestActor), "doc", 1, Claims("IR", "NR")));

        Assert.Equal(1, (await ExpectMsgAsync<Lock>()).Transaction);
        Assert.Equal(2, (await ExpectMsgAsync<Lock>()).Transaction);
        mayLoad.Set();
        while (await document.Ask<int>(new CountSubtrees(), TestStore.Patience) == 1)
            await Task.Yield();
    }

    [Fact]
    public async Task A_request_that_comes_back_after_its_release_claims_nothing()
    {
        var document = StartDocument();
        document.Tell(new Lock(new(1, TestActor), "doc", 1, Claims("IX", "SX")) { Next = 1 });
        document.Tell(new Lock(new(2, TestActor), "doc", 1, Claims("IX", "SX")));
        Assert.Equal(2, (await ExpectMsgAsync<Lock>()).Transaction);
    }

    [Fact]
    public async Task The_wait_graph_aborts_the_transaction_that_closes_a_cycle_and_no_other_for_its_sake()
    {
        var graph = Sys.ActorOf(Props.Create(() => new WaitGraphActor(_published, new(), new(TimeProvider.System))));
        TransactionRef[] waiters = [.. Enumerable.Range(1, 3).Select(id => new TransactionRef(id, TestActor))];
        foreach (var (waiter, blocker) in new[] { (1, 2), (2, 3), (3, 1), (3, 1) })
            graph.Tell(new Blocked(waiters[waiter - 1], [new(blocker)], null, null, "a test"));
        graph.Tell(new ListWaits());

        // The victim knows before its coordinator has done anything, and so reads nothing more.
        Assert.Equal(3, (await ExpectMsgAsync<Abort>()).Transaction);
        Assert.Equal([null, null, AbortReason.Deadlock], waiters.Select(waiter => waiter.Abortion?.Reason));
        Assert.Equal([1, 2], (await ExpectMsgAsync<WaitList>()).Waits.Select(wait => wait.Waiter.Id).Order());
    }

    [Fact]
    public async Task The_ordering_actor_holds_a_commit_until_the_older_transaction_has_ended()
    {
        var ordering = Sys.ActorOf(Props.Create(() => new OrderingActor(new MarkOrdering(null), _waitGraph, new())));
        foreach (int id in new[] { 1, 2 })
        {
            ordering.Tell(new AskOrder(new(id, TestActor), new OrderQuestion.Join(new(HasTurn: false))));
            Assert.Equal(id, (await ExpectMsgAsync<Proceed>()).Transaction);
        }

        ordering.Tell(new AskOrder(new(2, TestActor), new OrderQuestion.Commit(Writes: true)));
        Assert.Equal([new Blocker(1)], (await _waitGraph.ExpectMsgAsync<Blocked>()).Blockers);
        ordering.Tell(new Release(1, Committed: true));
        Assert.Equal(2, (await ExpectMsgAsync<Proceed>()).Transaction);
    }

    [Fact]
    public async Task A_coordinator_commits_the_edits_that_were_granted_and_the_log_releases_them_before_it_answers()
    {
        var link = StartCoordinator();
        Edit granted = new DeleteEdit(Items[0]), covered = new DeleteEdit(Items[1]);
        await GrantAsync(link, new Modify(link.Transaction, "doc", 1, Claims("IX", "SX"), new(0, [granted]), 1));

        var committed = link.AskAsync(new Commit(1, [new("doc", Drops: false, null, new(1, [covered]), [], null)], null)).AsTask();
        var entry = await _log.ExpectMsgAsync<CommitEntry>();
        Assert.Equal([granted, covered], Assert.Single(entry.Changes).Edits);
        entry.Placed();
        Assert.True((await ExpectMsgAsync<Release>()).Committed);
        Assert.False(committed.IsCompleted);
        entry.Answer(null);
        await committed;
    }

    [Fact]
    public async Task A_coordinator_that_dies_after_its_vote_ends_the_epoch()
    {
        var link = StartCoordinator();
        await GrantAsync(link, new Lock(link.Transaction, "doc", 1, Claims("IR", "NR")));
        var voted = link.AskAsync(new Vote(1, []));
        (await _log.ExpectMsgAsync<VoteEntry>()).Answer(null);
        await voted;

        Watch(_supervisor);
        Sys.Stop(link.Transaction.Coordinator);

        await Assert.ThrowsAsync<TransactionAbortedException>(() => link.ListenAsync().AsTask());
        await FishForMessageAsync<Terminated>(stopped => stopped.ActorRef.Equals(_supervisor.Ref));
    }

    private static DocumentVersion Parse(string xml) => DocumentBuilder.Import(TestStore.Bytes(xml), new("doc", XmlLimits.Default));

    private static StoreState StateOf(ContentCell content) => StoreState.Of(1, [KeyValuePair.Create("doc", new StoredDocument(1, 1, content))]);

    private static List<Claim> Claims(string onRoot, string onItem) => [new(new(ResourceKind.Node, Label.Document), Modes[onRoot]), new(new(ResourceKind.Node, Items[1]), Modes[onItem])];

    private IActorRef StartDocument() => Sys.ActorOf(Props.Create(() => new DocumentActor("doc", _published.Head.Documents["doc"].Cell.Loaded == null ? 2 : 100, _waitGraph, _published)));

    /// <summary>The test actor owns the document.</summary>
    private CoordinatorLink StartCoordinator()
    {
        var (slot, owners, inbox) = (new CoordinatorSlot(new()), new DocumentOwners(), new LogInbox(_log, new(_supervisor)));
        owners.AddIfMissing("doc", () => TestActor);
        slot.Coordinator = Sys.ActorOf(Props.Create(() => new CoordinatorActor(slot, owners, _ordering, inbox, _published)));
        var link = new CoordinatorLink(new(1, slot.Coordinator), new(hasTurn: false), new(), null);
        Assert.True(slot.TryServe(link));
        return link;
    }

    private async Task GrantAsync(CoordinatorLink link, OwnerRequest request)
    {
        var granted = link.AskAsync(request).AsTask();
        Assert.Same(request, await ExpectMsgAsync<OwnerRequest>());
        Assert.False(granted.IsCompleted);
        request.Next = request.Claims.Count;
        link.Transaction.Coordinator.Tell(request);
        await granted;
    }
}
