using ActorXml.TestKit;

namespace ActorXml.Lab.Tests;

public sealed class GoldenScenarioTests : XmlStoreTestKit
{
    private static readonly Protocol[] Columns =
    [
        Protocol.Doc2PL, Protocol.Node2PL, Protocol.NO2PL, Protocol.OO2PL, Protocol.Xto, Protocol.Xco, Protocol.TaDom2, Protocol.TaDom2Plus, Protocol.TaDom3,
        Protocol.TaDom3Plus, Protocol.Rix, Protocol.RixPlus, Protocol.Irix, Protocol.IrixPlus, Protocol.Urix, Protocol.Optimistic,
    ];

    [Fact]
    public async Task Every_script_goes_as_written_under_every_protocol_and_the_manual_says_how()
    {
        Assert.Equal(Enum.GetValues<Protocol>(), Columns.Order());
        var scripts = Golden.Names.Select(name => (Name: name, Scenario: Golden.Load(name), Runs: new List<Timeline>())).ToList();
        foreach (var options in Columns.Select(protocol => new XmlStoreOptions { Protocol = protocol }))
        {
            foreach (var (_, scenario, runs) in scripts)
                runs.Add(Golden.Rewrites ? await (await LabAsync(options)).RunAsync(scenario) : await ExpectScenarioAsync(scenario, options));
        }

        string table = string.Concat(scripts.Select(script => Row($"`{script.Name}`", script.Runs.Select(Summary)))
            .Prepend(Row("---", Columns.Select(_ => "---"))).Prepend(Row("Script", Columns.Select(protocol => $"{protocol}".Replace("Plus", "+")))));
        if (Golden.Rewrites)
        {
            scripts.ForEach(script => Golden.Rewrite(script.Name, script.Runs));
            Golden.RewriteTable(table);
        }

        Assert.Equal(table, Golden.Table);
        Assert.Distinct(Columns.Select((_, column) => string.Concat(scripts.Select(script => Summary(script.Runs[column])))));
        foreach (var (name, _, runs) in scripts)
        {
            Assert.All(runs, run => Assert.True(run.CommitOrderMiss is null, $"{run}"));
            Assert.All(Golden.Load(name).Steps, step => Assert.All(Columns, protocol => Assert.NotEmpty(step.ExpectedUnder(protocol))));
        }
    }

    /// <summary>This holds whatever a rewrite of the scripts has put into them.</summary>
    [Fact]
    public void By_default_nobody_waits_in_the_scripts_that_keep_apart_and_each_phantom_is_held_back()
    {
        static IEnumerable<string> Expected(string script) => Golden.Load(script).Steps.SelectMany(step => step.ExpectedUnder(Protocol.TaDom3Plus));
        string[] apart = [.. Golden.Names.Where(name => name.StartsWith("apart-", StringComparison.Ordinal)), "two-appends", "appends-of-different-keys"];

        Assert.All(apart, script => Assert.DoesNotContain(Expected(script), outcome => outcome.Contains("waits") || outcome.Contains("aborted") || outcome is "refused" or "none"));
        Assert.All(Golden.Names.Where(name => name.StartsWith("phantom-", StringComparison.Ordinal)), script => Assert.Contains("waits for t1", Expected(script)));
    }

    /// <summary>These come from Helmer's text and action tables, not from a run, so rewriting the scripts cannot change them.</summary>
    [Theory]
    [InlineData("helmer-deletion", "Doc2PL", "t2: sd", "waits for t1")]
    [InlineData("helmer-deletion", "Node2PL", "t2: nthM 1", "waits for t1")]
    [InlineData("helmer-deletion", "NO2PL", "t2: nthP 1", "waits for t1")]
    [InlineData("helmer-deletion", "OO2PL Xto Xco", "t2: nthP 1", "n7")]
    [InlineData("helmer-insertion", "Doc2PL", "t2: sd", "waits for t1")]
    [InlineData("helmer-insertion", "Node2PL", "t2: nthP 1", "waits for t1, queued")]
    [InlineData("helmer-insertion", "NO2PL", "t2: nthP 1", "n2, waits for t1")]
    [InlineData("helmer-insertion", "OO2PL Xto Xco", "t2: nthP 1", "n2, n5")]
    [InlineData("helmer-timestamps", "Doc2PL Node2PL NO2PL", "t2: del", "aborted: deadlock")]
    [InlineData("helmer-timestamps", "OO2PL", "t2: nthP 1", "aborted: deadlock, skipped")]
    [InlineData("helmer-timestamps", "Xto", "t2: nthP 1", "n3, n6")]
    [InlineData("helmer-timestamps", "Xco", "t2: nthP 1", "n2, n5")]
    [InlineData("helmer-commit-order", "Doc2PL Node2PL NO2PL", "t2: del", "waits for t1, queued")]
    [InlineData("helmer-commit-order", "OO2PL", "t1: nthM 1", "aborted: deadlock")]
    [InlineData("helmer-commit-order", "Xto Xco", "t1: nthM 1", "n4")]
    [InlineData("helmer-commit-order-reversed", "Xto", "t2: del", "ok, aborted: conflict")]
    [InlineData("helmer-commit-order-reversed", "Xco", "t2: del", "ok, ok")]
    [InlineData("helmer-typed-without-dtd", "Doc2PL Node2PL NO2PL OO2PL", "t2: insA <y/>", "aborted: deadlock")]
    [InlineData("helmer-typed-without-dtd", "Xto", "t1: insB <x/>", "aborted: conflict")]
    [InlineData("helmer-typed-without-dtd", "Xco", "t2: insA <y/>", "aborted: conflict")]
    [InlineData("delete-of-an-uncommitted-insert", "Xto", "t2: del", "waits for t1")]
    [InlineData("two-deletes-of-one-node", "Xto", "t1: del", "aborted: conflict")]
    [InlineData("haerder-level-read", "TaDom2 TaDom2Plus TaDom3 TaDom3Plus", "t2: set", "ok")]
    [InlineData("haerder-level-read", "TaDom2 TaDom2Plus TaDom3 TaDom3Plus", "t3: delete", "waits for t1")]
    public void The_scripts_expect_what_the_papers_say(string script, string protocols, string step, string outcomes)
    {
        var steps = Golden.Load(script).Steps.Where(known => $"{known}".StartsWith(step, StringComparison.Ordinal));
        Assert.All(protocols.Split(' ').Select(Enum.Parse<Protocol>), protocol => Assert.Equal(outcomes, string.Join(", ", steps.Select(known => known.ExpectedUnder(protocol)[0]))));
    }

    private static string Row(string head, IEnumerable<string> cells) => $"| {head} | {string.Join(" | ", cells)} |\n";

    private static string Summary(Timeline run) =>
        run.Outcomes.Any(outcome => outcome.Kind == OutcomeKind.Aborted) ? "A"
        : run.Entries.Any(entry => entry.Outcomes[0].Kind == OutcomeKind.Waits && !entry.Step.Verb.Ends) ? "w"
        : run.Outcomes.Any(outcome => outcome.Kind == OutcomeKind.Waits) ? "c"
        : "✓";
}
