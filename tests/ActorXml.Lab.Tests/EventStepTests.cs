using ActorXml.TestKit;

namespace ActorXml.Lab.Tests;

/// <summary>The steps that are no calls of a transaction: snapshots, cancellations, checkpoints and authors' work.</summary>
public sealed class EventStepTests : XmlStoreTestKit
{
    [Fact]
    public async Task A_snapshot_waits_for_nobody_and_outlives_commits_and_a_checkpoint()
    {
        var timeline = await ExpectScenarioAsync(Scenario.Parse("""
            document: <r>1</r>
            t1: set /r 2
            s: snapshot
              => ok
            t1: commit
            t2: drop doc
            t2: commit
            c: checkpoint
              => ok
            s: get /r
              => 1
            s: query /r
              => <r>1</r>
            s: commit
            """));

        Assert.Equal(["s", "t1", "t2"], timeline.SerialOrder);
        Assert.NotEqual(0, (await LabAsync()).Store.Engine.Storage.CheckpointSequence);
    }

    /// <summary>The refusal may rest on t1's uncommitted edit, so it is not reported before t1 has ended.</summary>
    [Fact]
    public Task A_refused_commit_that_waits_for_its_predecessor_can_be_cancelled() => ExpectScenarioAsync(
        Scenario.Parse("""
            document: <!DOCTYPE r [<!ELEMENT r (a, b)><!ELEMENT a (#PCDATA)><!ELEMENT b EMPTY>]><r><a>1</a><b/></r>
            validate: doc
            t1: set /r/a 2
            t2: get /r/a
              => 2
            t2: delete /r/b
            t2: commit
              => waits for t1
            t2: cancel
              => aborted: cancelled
            """),
        new() { Protocol = Protocol.Xto });

    [Theory]
    [InlineData(Protocol.TaDom3Plus, "t2: set /r/a 2")]
    [InlineData(Protocol.Xco, "t2: set /r/a 2\nt2: commit")]
    public async Task Cancelling_a_waiting_step_aborts_its_transaction_and_frees_what_it_held(Protocol protocol, string waiting)
    {
        var script = Scenario.Parse($"""
            document: <r><a>1</a><b>1</b></r>
            t1: get /r/a
            t1: cancel
              => none
            t2: set /r/b 2
            {waiting}
              => waits for t1
            t3: get /r/b
            t2: cancel
              locking => aborted: cancelled
              locking => t3 resumes: 1
              => aborted: cancelled
            t1: commit
            t3: commit
              => committed
            """);

        Assert.Equal(["t1", "t3"], (await ExpectScenarioAsync(script, new() { Protocol = protocol })).SerialOrder);
    }

    [Fact]
    public async Task Authors_see_and_undo_each_others_steps_and_keep_transactions_from_writing() => await ExpectScenarioAsync(Scenario.Parse("""
        document: <r><a>1</a></r>
        authors: ann bob
        ann: append /r <b/>
        bob: set /r/b 2
          => ok
        t1: get /r
          => 12
        t1: set /r/a 3
          => refused
        ann: undo
          => ann#1 bob#2
        t1: get /r
          => 12
        t1: commit
        ann: set /r/a 4
        bob: set /r/a 5
        bob: commit
          => completed
        ann: commit
          => committed
        t2: set /r/a 6
          => ok
        t2: commit
        """));

    [Fact]
    public async Task The_explorer_cancels_wherever_a_step_waits()
    {
        var exploration = await (await LabAsync()).ExploreAsync(Scenario.Parse("document: <r>1</r>\nt1: set /r 2\nt1: commit\nt2: get /r\nt2: cancel"));

        Assert.Equal((5, 0), (exploration.Interleavings, exploration.Failing));
    }
}
