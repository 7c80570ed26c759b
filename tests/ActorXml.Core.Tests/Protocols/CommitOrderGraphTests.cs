using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Tests.Protocols;

public sealed class CommitOrderGraphTests : IOrderObserver
{
    private static readonly MarkMode Read = MarkMode.Of(MarkRole.ReadSubtree), Delete = MarkMode.Of(MarkRole.Whole, AccessKind.Delete), Insert = MarkMode.Of(MarkRole.Whole, AccessKind.Insert);

    private readonly List<string> _heard = [];

    void IOrderObserver.Proceed(long transaction, IReadOnlyList<MarkedEdits> visible) => _heard.Add($"{transaction} goes on{(visible is null ? "" : $" and sees {visible.Count}")}");

    void IOrderObserver.Waits(long transaction, IReadOnlyCollection<long> others, string why) => _heard.Add($"{transaction} waits for {string.Join(',', others)}");

    void IOrderObserver.AlsoWaits(long transaction, long other) => _heard.Add($"{transaction} also waits for {other}");

    void IOrderObserver.Abort(long transaction, AbortReason reason, long other, string detail) => _heard.Add($"{transaction} aborts: {reason}");

    void IOrderObserver.Ordered(long before, long after, Conflict cause) => _heard.Add($"{before} before {after}");

    [Theory]
    [InlineData(XcoVariant.IgnoreBoth, false, "1 before 2; 2 goes on and sees 1")]
    [InlineData(XcoVariant.IgnoreBoth, true, "2 before 1; 2 goes on")]
    [InlineData(XcoVariant.TraverseBoth, false, "2 before 1; 2 goes on")]
    [InlineData(XcoVariant.TraverseBoth, true, "1 before 2; 2 goes on and sees 1")]
    public void The_variant_says_on_which_side_of_a_writer_a_reader_stands(XcoVariant variant, bool inserted, string heard)
    {
        var graph = WithWriter(variant);
        graph.Resolve(2, [Meets(Read, 1, inserted ? Insert : Delete)]);
        Assert.Equal(heard, Heard());
    }

    [Theory]
    [InlineData(true, "2 waits for 1; 2 goes on")]
    [InlineData(false, "2 waits for 1; 2 aborts: Cascade")]
    public void Who_has_seen_uncommitted_work_commits_after_it_and_aborts_with_it(bool commits, string heard)
    {
        var graph = WithWriter(XcoVariant.IgnoreBoth);
        graph.Resolve(2, [Meets(Read, 1, Delete)]);
        Heard();
        graph.Commit(2, writes: false);
        graph.End(1, commits);
        Assert.Equal(heard, Heard());
    }

    [Fact]
    public void A_write_that_would_close_a_cycle_aborts()
    {
        var graph = WithWriter(XcoVariant.IgnoreBoth);
        graph.Resolve(2, [Meets(Delete, 1, Read)]);
        graph.Resolve(1, [Meets(Delete, 2, Read)]);
        Assert.Equal("1 before 2; 2 goes on; 1 aborts: Conflict", Heard());
    }

    [Fact]
    public void A_reader_waits_until_the_step_whose_mark_it_met_is_settled()
    {
        var graph = WithWriter(XcoVariant.IgnoreBoth);
        graph.Resolve(2, [Meets(Read, 1, Delete) with { OtherStep = 2 }]);
        graph.Settle(1, 2, [new(new(), "doc", [])]);
        Assert.Equal("1 before 2; 2 waits for 1; 2 goes on and sees 2; 1 goes on", Heard());
    }

    [Fact]
    public void Without_a_variant_commits_follow_the_timestamps_and_a_late_write_aborts()
    {
        var graph = WithWriter(null);
        graph.Commit(2, writes: true);
        graph.Resolve(1, [Meets(Delete, 2, Read)]);
        Assert.Equal("2 waits for 1; 1 aborts: Conflict; 2 goes on", Heard());
    }

    [Fact]
    public void A_commit_that_waits_also_waits_for_a_reader_who_comes_before_it_meanwhile()
    {
        var graph = WithWriter(XcoVariant.IgnoreBoth);
        graph.Join(3, new(HasTurn: false));
        graph.Resolve(2, [Meets(Read, 1, Insert)]);
        graph.Commit(1, writes: true);
        Heard();
        graph.Resolve(3, [Meets(Read, 1, Insert)]);
        graph.End(2, committed: true);
        Assert.Equal("3 before 1; 1 also waits for 3; 3 goes on", Heard());
        graph.End(3, committed: true);
        Assert.Equal("1 goes on", Heard());
    }

    [Fact]
    public void In_a_crowd_a_commit_passes_older_timestamps_that_it_has_not_met_and_they_then_follow_it()
    {
        var graph = WithWriter(null);
        for (int id = 3; id <= 200; id++)
            graph.Join(id, new(HasTurn: false));
        graph.Settle(200, 1, [new(new(), "doc", [])]);
        graph.Resolve(199, [Meets(Read, 1, Delete)]);
        Heard();
        graph.Commit(199, writes: false);
        graph.Commit(200, writes: true);
        graph.Resolve(2, [Meets(Read, 200, Delete)]);
        Assert.Equal("199 waits for 1; 200 goes on; 200 before 2; 2 goes on and sees 1", Heard());
    }

    private static Conflict Meets(MarkMode mine, long other, MarkMode theirs) => new(new(new(ResourceKind.Node, Label.Document.Child(0)), mine), other, theirs, OtherStep: 1);

    /// <summary>Transactions 1 and 2 have begun, and 1 has made one edit in its first step.</summary>
    private CommitOrderGraph WithWriter(XcoVariant? variant)
    {
        var graph = new CommitOrderGraph(variant, this);
        graph.Join(1, new(HasTurn: false));
        graph.Join(2, new(HasTurn: false));
        graph.Settle(1, 1, [new(new(), "doc", [])]);
        Heard();
        return graph;
    }

    private string Heard()
    {
        string heard = string.Join("; ", _heard);
        _heard.Clear();
        return heard;
    }
}
