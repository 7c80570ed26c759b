using ActorXml.Core.Protocols;
using ActorXml.Lab.Checking;
using ActorXml.Lab.Searching;
using ActorXml.TestKit;

namespace ActorXml.Lab.Tests;

/// <summary>Shows that the checker, the explorer and the random workloads can fail.</summary>
public sealed class CheckerTests : XmlStoreTestKit
{
    [Fact]
    public async Task A_flipped_lock_cell_is_caught()
    {
        var scenario = Golden.Load("anomaly-g2-item-write-skew");
        Assert.Null((await (await LabAsync()).ExploreAsync(scenario)).ShortestFailure);

        var lab = await LabAsync(Admitting("NX", beside: "NR"));

        Assert.Null((await lab.RunAsync(scenario)).SerialOrder);
        Assert.Contains((await lab.ExploreAsync(scenario)).ShortestFailure!.Failures, failure => failure.StartsWith("Unordered conflict", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Random_workloads_find_a_flipped_cell_and_the_seed_replays_it()
    {
        var lab = await LabAsync(Admitting("LR", beside: "CX") with { SubtreeSize = 2 });
        for (int seed = 0; seed < 1000; seed++)
        {
            var failure = await lab.RunAsync(Scenario.Random(seed));
            if (!RandomWorkloadTests.Fails(failure))
                continue;
            Assert.Equal($"{failure}", $"{await lab.RunAsync(Scenario.Random(seed))}");

            var shrunk = await Shrinker.RunAsync(lab, Scenario.Random(seed), failure, RandomWorkloadTests.Fails, default);
            Assert.InRange(shrunk.Entries.Count, 2, failure.Entries.Count - 1);
            Assert.True(RandomWorkloadTests.Fails(await lab.RunAsync(Scenario.Parse($"{shrunk}"))));
            return;
        }

        Assert.Fail("No seed found the broken cell.");
    }

    [Fact]
    public async Task The_phantom_under_repeatable_read_is_caught_and_the_shortest_interleaving_is_shown()
    {
        var scenario = Scenario.Parse("""
            document: <r><p/></r>
            t1: get count(//a)
            t1: get count(//a)
            t1: commit
            t2: append /r/p <a/>
            t2: commit
            """);
        var lab = await LabAsync();

        var weak = await lab.ExploreAsync(scenario with { Isolation = Isolation.RepeatableRead });

        Assert.Equal((10, 2), (weak.Interleavings, weak.Failing));
        Assert.Equal(["t1 0", "t2 ok", "t2 committed", "t1 1", "t1 committed"], weak.ShortestFailure!.Outcomes.Select(outcome => $"{outcome.Transaction} {outcome}"));
        Assert.Equal(0, (await lab.ExploreAsync(scenario)).Failing);
        Assert.Contains("more than 3 interleavings", (await Assert.ThrowsAsync<ActorXmlException>(() => lab.ExploreAsync(scenario, maxInterleavings: 3))).Message);
    }

    [Theory]
    [InlineData("1", "<r>2</r>", 1, "t2 t1")]
    [InlineData("2", "<r>2</r>", 1, "t1 t2")]
    [InlineData("3", "<r>2</r>", 1, null)]
    [InlineData("1", "<r>1</r>", 1, null)]
    [InlineData("1", "<r>2</r>", 2, null)]
    public void Both_the_results_and_the_final_document_must_fit_one_order(string seen, string final, int textNodes, string? order)
    {
        var scenario = Scenario.Parse("document: <r>1</r>\nt1: set /r 2\nt2: get /r");
        RunRecord run = new(scenario, [new("t1", [(scenario.Steps[0], "ok")], 1), new("t2", [(scenario.Steps[1], seen)], 2)], new() { ["doc"] = new(final, textNodes) });

        Assert.Equal(order?.Split(' '), SerialSearch.Run(run, inCommitOrder: false).Order);
        Assert.Equal(order == "t1 t2", SerialSearch.Run(run, inCommitOrder: true).Order is not null);
    }

    [Fact]
    public async Task A_timeline_warns_of_a_forgotten_commit_and_of_a_step_that_reads_the_clock()
    {
        var lab = await LabAsync();

        Assert.Contains("not checked: t1.", $"{await lab.RunAsync(Scenario.Parse("document: <r/>\nt1: get /r\nt2: get /r\nt2: commit"))}");
        var clocked = await lab.RunAsync(Scenario.Parse("document: <r/>\nt1: query current-dateTime()\nt1: commit"));
        Assert.Contains("reads the clock", Assert.Single(clocked.Failures));
    }

    [Fact]
    public async Task A_retry_reads_with_an_update_lock_what_the_attempt_before_it_wrote()
    {
        await OpenAsync("<r k='1'/>");
        await ExpectAsync("t1: set /r/@k 2", "ok");
        await ExpectAsync("t1: rollback", "rolled back");
        await ExpectAsync("t2: retry t1", "ok");
        await ExpectAsync("t2: get /r/@k", "1");
        await ExpectWaitAsync("t3: get /r/@k", "t2");
    }

    [Fact]
    public async Task The_first_of_an_order_holds_back_a_second_key_that_would_make_the_query_fail()
    {
        await OpenAsync($"<r>{string.Concat(Enumerable.Range(1, 100).Select(number => $"<p n='{number}'><c>{number}</c></p>"))}</r>");
        await ExpectAsync("t1: query (for $p in /r/p order by xs:integer($p/c) descending return string($p/@n))[1]", "100");
        await ExpectAsync("t2: append /r <p n='0'><c>0</c></p>", "ok");
        await ExpectWaitAsync("t3: append /r/p[@n='10'] <c>5</c>", "t1");
    }

    [Fact]
    public void The_checker_names_nothing_of_the_engine()
    {
        var sources = Directory.GetFiles(Path.Combine(Golden.Repository, "src", "ActorXml.Lab", "Checking")).Select(File.ReadAllText).ToList();
        Assert.NotEmpty(sources);
        Assert.All(sources, source => Assert.DoesNotMatch(@"\b(Core|Actors|Transactions|Running)[.;]|\b(XmlStore|StoredNode|XmlSnapshot)\b", source));
    }

    private static XmlStoreOptions Admitting(string requested, string beside)
    {
        var modes = new TreeModes("tadom3plus");
        modes[requested].ConflictsWith ^= modes[beside].Bit;
        return new() { CustomProtocol = new HierarchicalLocking(modes) };
    }
}
