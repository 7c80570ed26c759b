using ActorXml.Core.Protocols;
using ActorXml.Lab.Contest;

namespace ActorXml.Lab.Tests;

public sealed class ContestTests
{
    private static readonly Library Small = new(2 * Library.NodesPerTopic);
    private static readonly ContestRules Brief = new(Clients: 16, Seconds: 0.1, ThinkMilliseconds: 1, Skew: 2);

    [Fact]
    public void The_whole_contest_has_the_paper_s_size_and_runs_a_protocol_without_depth_once()
    {
        var entrants = Entrant.Of(Enum.GetValues<Protocol>(), [.. Enumerable.Range(0, 8)]);

        Assert.Equal(579_303, new Library(580_000).Nodes);
        Assert.Equal((9 * 8, 7), (entrants.Count(entrant => entrant.LockDepth is not null), entrants.Count(entrant => entrant.LockDepth is null)));
        Assert.Equal(100, Mix.Types.Sum(type => type.Percent));
    }

    [Theory]
    [InlineData(Protocol.TaDom2, 5)]
    [InlineData(Protocol.IrixPlus, 2)]
    [InlineData(Protocol.OO2PL, null)]
    [InlineData(Protocol.Xto, null)]
    [InlineData(Protocol.Optimistic, null)]
    public async Task A_crowded_run_keeps_the_invariants(Protocol protocol, int? depth)
    {
        var (_, faults) = await ContestRun.RunAsync(Small, Brief, new() { Protocol = protocol, LockDepth = depth }, default);

        Assert.Empty(faults);
    }

    [Fact]
    public async Task A_protocol_whose_locks_never_conflict_is_caught()
    {
        var modes = new TreeModes("tadom3plus");
        foreach (var mode in modes.Node.Concat(modes.Level).Concat(modes.Subtree).SelectMany(mode => mode.Conversions).Select(conversion => conversion.Result).Distinct())
            mode.ConflictsWith = 0;

        // Every client runs at least one transaction, and hundreds of them meet in two topics.
        var (_, faults) = await ContestRun.RunAsync(Small, Brief with { Clients = 300 }, new() { CustomProtocol = new HierarchicalLocking(modes, lockDepth: 2) }, default);

        Assert.NotEmpty(faults);
    }

    [Theory]
    [InlineData("replace value of node id('b3')/@n with 5", "the counter of 'b3' is 5, but the commits add up to 2")]
    [InlineData("delete node id('b3')/loans/loan[1]", "the counter of 'b3' is 2, but it has 1 loans")]
    [InlineData("replace value of node id('b0')/loans/loan[1]/@member with 'm7'", "the counter of 'm7' is 4, but it has 5 loans")]
    [InlineData("rename node id('t1') as 'subject'", "'t1' is called subject after 0 renames")]
    [InlineData("replace value of node id('c2-9')/p[1] with 'Revision 1.'", "'c2-9' begins with 'Revision 1.' after 0 revisions")]
    [InlineData("delete node id('c2-9')/p[5]", "the document has 11587 nodes, but the commits leave 11589")]
    public async Task The_audit_finds_a_change_that_no_client_made(string change, string fault)
    {
        Assert.Contains(fault, await AuditAsync(new Ledger(Small), change));
    }

    [Fact]
    public async Task The_audit_finds_a_commit_that_was_lost()
    {
        var ledger = new Ledger(Small);
        Assert.Empty(await AuditAsync(ledger));

        ledger.Enter([("c0-0", 1)]);

        Assert.Equal(["the counter of 'c0-0' is 0, but the commits add up to 1"], await AuditAsync(ledger));
    }

    [Fact]
    public void Only_what_ends_in_the_measured_time_counts_but_stragglers_keep_their_latency()
    {
        var tally = new Tally(clients: 1);
        tally.Committed(0, TimeSpan.FromHours(1));
        tally.Aborted(AbortReason.Deadlock);
        tally.Start();
        foreach (int latency in Enumerable.Range(0, 100).Reverse())
            tally.Committed(latency % 2, TimeSpan.FromMilliseconds(latency));
        foreach (var reason in (AbortReason[])[AbortReason.Deadlock, AbortReason.Conflict, AbortReason.Cascade, AbortReason.Conflict])
            tally.Aborted(reason);
        tally.Stop();
        tally.Aborted(AbortReason.Deadlock);
        tally.Committed(2, TimeSpan.FromHours(1));
        tally.Committed(2, TimeSpan.FromHours(1));

        var score = tally.Score();

        Assert.Equal((51, 96), (score.MedianMilliseconds, score.P95Milliseconds));
        Assert.Equal([50, 50, 0, 0, 0], score.CommitsByType.Values);
        Assert.Equal(0.04, score.AbortsPerSecond / score.CommitsPerSecond, 6);
        Assert.Equal(0.01, score.DeadlocksPerSecond / score.CommitsPerSecond, 6);
    }

    private static async Task<List<string>> AuditAsync(Ledger ledger, string? change = null)
    {
        await using var lab = await ScenarioLab.OpenAsync();
        await lab.Store.ImportAsync(Library.DocumentName, new MemoryStream(Small.Xml));
        if (change is not null)
            await lab.Store.RunAsync(async transaction => await (await transaction.OpenAsync(Library.DocumentName)).UpdateAsync(change));
        using var snapshot = await lab.Store.ReadAsync(Library.DocumentName);
        return ledger.Audit(snapshot);
    }
}
