using ActorXml.TestKit;

namespace ActorXml.Lab.Tests;

public sealed class CommitOrderTests : XmlStoreTestKit
{
    [Theory]
    [InlineData(null, "b", "b", "t3 t1 t2")]
    [InlineData(XcoVariant.IgnoreBoth, "b", "b", "t3 t1 t2")]
    [InlineData(XcoVariant.TraverseDeleted, "a", "b", "t2 t3 t1")]
    [InlineData(XcoVariant.TraverseInserted, "b", "x", "t1 t2 t3")]
    [InlineData(XcoVariant.TraverseBoth, "a", "x", "t2 t1 t3")]
    public async Task The_variant_decides_what_an_unordered_reader_sees_and_so_its_place(XcoVariant? variant, string atDelete, string atInsert, string order)
    {
        await OpenAsync("<r><a/><b/></r>", new() { Protocol = Protocol.Xco, XcoVariant = variant });
        await ExpectAsync("t1: delete /r/*[1]");
        await ExpectAsync("t1: append /r <x/>");
        await ExpectAsync("t2: sd", "r");
        await ExpectAsync("t2: nthP 1", atDelete);
        await ExpectAsync("t3: sd", "r");
        await ExpectAsync("t3: nthM 1", atInsert);
        foreach (string transaction in order.Split(' '))
            await ExpectAsync($"{transaction}: commit", "committed");

        Assert.Equal(order.Split(' '), (await ExpectSerializableAsync()).SerialOrder);
    }

    [Theory]
    [InlineData(Protocol.Xco)]
    [InlineData(Protocol.Xto)]
    public async Task A_successor_is_not_in_the_journal_before_its_predecessor(Protocol protocol)
    {
        var options = new XmlStoreOptions { Protocol = protocol };
        await OpenAsync(Scenario.Parse("document: <r><a/><b/></r>\ndocument notes: <seen/>"), options);
        var store = (await LabAsync(options)).Store;
        long events = store.Engine.Storage.Journal.LastSequence();
        await ExpectAsync("t1: delete /r/a");
        await ExpectAsync("t2: name /r/*[1]", "b");
        await ExpectAsync("t2: open notes");
        await ExpectAsync("t2: set /seen b");

        await ExpectWaitAsync("t2: commit", "t1");
        Assert.Equal(events, store.Engine.Storage.Journal.LastSequence());
        await ExpectAsync("t1: commit", "committed");
        await ExpectThenAsync("t2 resumes: committed");

        // A version is a commit's number in the journal, and recovery replays the numbers without a gap.
        using XmlSnapshot first = await store.ReadAsync("doc"), second = await store.ReadAsync("notes");
        Assert.Equal(first.Version + 1, second.Version);
        Assert.True(store.Engine.Storage.Journal.LastSequence() > events);
    }

    [Fact]
    public async Task An_abort_cascades_through_everyone_who_built_on_it_and_the_timeline_shows_the_edges()
    {
        await OpenAsync("<r><p><a/></p><q><b/></q></r>", new() { Protocol = Protocol.Xco });
        await ExpectAsync("t1: delete /r/p/a");
        var read = await StepAsync("t2: select /r/p/*");
        await ExpectAsync("t2: delete /r/q/b");
        await ExpectAsync("t3: select /r/q/*", "none");
        await ExpectWaitAsync("t3: commit", "t2");

        await ExpectAsync("t1: rollback", "rolled back");

        await ExpectThenAsync("t2 aborted: cascade");
        await ExpectThenAsync("t3 aborted: cascade");
        Assert.Equal("t1 before t2: read on /r/p in 'doc' against delete within", Assert.Single(read.Reasons));
        Assert.Empty((await ExpectSerializableAsync()).SerialOrder!);
    }

    [Fact]
    public async Task A_commit_that_still_waits_when_the_script_ends_does_not_happen()
    {
        await OpenAsync("<r><a>1</a></r>", new() { Protocol = Protocol.Xto });
        await ExpectAsync("t1: open");
        await ExpectAsync("t2: set /r/a 2");
        await ExpectWaitAsync("t2: commit", "t1");

        Assert.Contains("doc ends as <r><a>1</a></r>", $"{await ExpectSerializableAsync()}");
    }
}
