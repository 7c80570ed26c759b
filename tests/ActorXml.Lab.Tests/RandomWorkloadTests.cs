using System.Collections.Concurrent;
using System.Globalization;
using ActorXml.Core.Protocols;
using ActorXml.Lab.Searching;
using ActorXml.TestKit;
using Xunit.Abstractions;

namespace ActorXml.Lab.Tests;

/// <summary>ACTORXML_SEEDS=FIRST-LAST runs those seeds under every configuration. Otherwise each runs a few seeds of its own.</summary>
public sealed class RandomWorkloadTests(ITestOutputHelper output) : XmlStoreTestKit(output)
{
    private const int QuickSeeds = 30, RaceEvery = 4, MaxReported = 3;

    private static readonly Dictionary<string, XmlStoreOptions> Options = new[]
    {
        new XmlStoreOptions { LockDepth = 0 },
        new() { LockDepth = 1 },
        new() { Protocol = Protocol.TaDom2, LockDepth = 2 },
        new() { LockEscalation = 2 },
        new() { Protocol = Protocol.RixPlus, LockEscalation = 4 },
        new() { Protocol = Protocol.Xco, XcoVariant = XcoVariant.TraverseDeleted },
        new() { Protocol = Protocol.Xco, XcoVariant = XcoVariant.TraverseInserted },
        new() { Protocol = Protocol.Xco, XcoVariant = XcoVariant.TraverseBoth },
    }
    .Concat(Enum.GetValues<Protocol>().Select(protocol => new XmlStoreOptions { Protocol = protocol }))
    .ToDictionary(options => $"{options.Protocol}{options.LockDepth:-Depth0}{options.LockEscalation:-Escalation0}{(options.XcoVariant is null ? "" : "-")}{options.XcoVariant}")
    .Concat(new Dictionary<string, XmlStoreOptions>
    {
        // Only a large scan folds its reads into one of the subtree, unless the bound is this low.
        ["OO2PL-Folding"] = new() { Protocol = Protocol.OO2PL, CustomProtocol = new PointerLocking(Protocol.OO2PL) { Thresholds = new() { Reads = new(2) } } },
        ["Optimistic-Folding"] = new() { Protocol = Protocol.Optimistic, CustomProtocol = new OptimisticControl { Thresholds = new() { Reads = new(2) } } },
        ["Xco-Folding"] = new() { Protocol = Protocol.Xco, CustomProtocol = new MarkOrdering(XcoVariant.IgnoreBoth) { Thresholds = new() { Reads = new(2) } } },
    })
    .ToDictionary();

    private static readonly ConcurrentDictionary<int, Scenario> Workloads = new();

    public static TheoryData<string> Configurations => [.. Options.Keys];

    [Theory]
    [MemberData(nameof(Configurations))]
    public async Task Random_workloads_equal_a_serial_run(string configuration)
    {
        int index = Options.Keys.ToList().IndexOf(configuration);
        var lab = await LabAsync(Options[configuration] with { SubtreeSize = 2 + index % 3, CheckpointBytes = 1 << 28 });
        var (failures, outcomes) = (new List<string>(), new List<Outcome>());
        foreach (int seed in Seeds(index).TakeWhile(_ => failures.Count < MaxReported))
        {
            var scenario = Workloads.GetOrAdd(seed, Scenario.Random);
            var timeline = await lab.RunAsync(scenario);
            outcomes.AddRange(timeline.Outcomes);
            if (Fails(timeline))
            {
                timeline = await Shrinker.RunAsync(lab, scenario, timeline, Fails, default);
                failures.Add($"{timeline}# {(timeline.Failures.Count == 0 ? timeline.CommitOrderMiss : "")}");
            }
            else if (seed % RaceEvery == 0 && await lab.RaceAsync(scenario) is { Failures.Count: > 0 } raced)
            {
                failures.Add($"# All at once:\n{raced}");
            }
        }

        int commits = outcomes.Count(outcome => outcome.Text == "committed"), clashes = outcomes.Count(outcome => outcome.Kind is OutcomeKind.Waits or OutcomeKind.Aborted);
        Output.WriteLine($"{configuration}: {outcomes.Count(outcome => outcome.IsDirect)} steps, {commits} commits, {clashes} waits and aborts");
        Assert.True(failures.Count == 0, string.Join("\n\n", failures));
        Assert.True(Seeds(index).Count() < QuickSeeds || (commits > 0 && clashes > 0), "The workloads have tested nothing.");
        Assert.Empty(await lab.Store.CheckAsync());
    }

    [Fact]
    public async Task Random_workloads_under_repeatable_read_damage_nothing()
    {
        var lab = await LabAsync(new() { SubtreeSize = 3 });
        foreach (int seed in Seeds(0))
        {
            var timeline = await lab.RunAsync(Workloads.GetOrAdd(seed, Scenario.Random) with { Isolation = Isolation.RepeatableRead });
            Assert.True(timeline.Failures.Count == (timeline.SerialOrder is null ? 1 : 0), $"{timeline}");
        }
    }

    [Fact]
    public void A_seed_gives_one_script_and_the_seeds_use_every_verb_that_is_not_a_synonym()
    {
        Assert.Equal($"{Scenario.Random(7)}", $"{Scenario.Random(7)}");
        var used = Enumerable.Range(0, 150).SelectMany(seed => Workloads.GetOrAdd(seed, Scenario.Random).Steps).Select(step => step.Verb.Name);
        Assert.Subset(new HashSet<string> { "insA", "insB", "del" }, Scripts.Verbs.All.Keys.Except(used).ToHashSet());
    }

    internal static bool Fails(Timeline timeline) => timeline.Failures.Count > 0 || timeline.CommitOrderMiss is not null;

    private static IEnumerable<int> Seeds(int configuration)
    {
        int[]? range = Environment.GetEnvironmentVariable("ACTORXML_SEEDS")?.Split('-').Select(number => int.Parse(number, CultureInfo.InvariantCulture)).ToArray();
        return range is null ? Enumerable.Range(configuration * QuickSeeds, QuickSeeds) : Enumerable.Range(range[0], range[^1] - range[0] + 1);
    }
}
