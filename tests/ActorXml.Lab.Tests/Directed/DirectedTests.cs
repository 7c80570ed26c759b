using ActorXml.TestKit;
using Xunit.Abstractions;

namespace ActorXml.Lab.Tests.Directed;

/// <summary>With ACTORXML_SEEDS set to anything, every schedule runs under every setup. Otherwise each setup takes a sample of its own.</summary>
public sealed class DirectedTests(ITestOutputHelper output) : XmlStoreTestKit(output)
{
    private const int QuickSchedules = 40, MaxReported = 3;

    public static TheoryData<string> Setups => [.. Setup.All.Select(setup => $"{setup}")];

    [Theory]
    [MemberData(nameof(Setups))]
    public async Task Directed_schedules_keep_the_invariant_and_equal_a_serial_run(string name)
    {
        int index = Array.FindIndex(Setup.All, setup => $"{setup}" == name);
        var setup = Setup.All[index];
        string[] scripts = [.. Schedules.For(setup)];
        if (Environment.GetEnvironmentVariable("ACTORXML_SEEDS") is null)
            scripts = new Random(index).GetItems(scripts, QuickSchedules);

        var lab = await LabAsync(setup.Options);
        var failures = new List<string>();
        var heldBack = new HashSet<string>();
        int runs = 0, clashes = 0;
        foreach (string script in scripts.Where(script => !heldBack.Contains(WithoutCommits(script))).TakeWhile(_ => failures.Count < MaxReported))
        {
            var timeline = await lab.RunAsync(Schedules.Parse(script, setup));
            runs++;
            clashes += timeline.Outcomes.Any(outcome => outcome.Kind is OutcomeKind.Waits or OutcomeKind.Aborted) ? 1 : 0;
            if (Fails(timeline, setup))
                failures.Add($"{timeline}# {timeline.CommitOrderMiss}");

            // If a step still waits when the commits begin, their order in the script makes no difference.
            if (timeline.Entries.SkipLast(2).Last().Outcomes[0].Kind is OutcomeKind.Waits or OutcomeKind.Queued)
                heldBack.Add(WithoutCommits(script));
        }

        Output.WriteLine($"{setup}: {runs} schedules, {clashes} with a wait or an abort");
        Assert.True(failures.Count == 0, string.Join("\n\n", failures));
        Assert.NotEqual(0, clashes);
    }

    [Fact]
    public void No_two_bare_accesses_that_conflict_are_both_granted() => Assert.All(Enum.GetValues<Protocol>().Except([Protocol.Optimistic, Protocol.Doc2PL]), protocol =>
    {
        var schedules = new BareSchedules(protocol);
        Assert.NotEqual(0, schedules.Count);
        Assert.Null(schedules.FirstThatSlipsThrough());
    });

    /// <summary>Repeatable read allows phantoms, so there only the invariant and the other faults count.</summary>
    internal static bool Fails(Timeline timeline, Setup setup) =>
        setup.Isolation == Isolation.Serializable ? RandomWorkloadTests.Fails(timeline) : timeline.Failures.Count > (timeline.SerialOrder is null ? 1 : 0);

    private static string WithoutCommits(string script) => string.Join('\n', script.Split('\n')[..^2]);
}
