using System.Collections.Concurrent;
using System.Globalization;
using ActorXml.Core.Accesses;
using ActorXml.Core.Protocols;
using ActorXml.Lab.Searching;
using ActorXml.TestKit;
using Xunit.Abstractions;

namespace ActorXml.Lab.Tests;

/// <summary>
/// ACTORXML_SEEDS=FIRST-LAST runs those seeds under every configuration, or under those that ACTORXML_CONFIGURATIONS lists.
/// Otherwise each runs a few seeds of its own. ACTORXML_KINDS keeps only the seeds of some kinds of workload.
/// </summary>
public sealed class RandomWorkloadTests(ITestOutputHelper output) : XmlStoreTestKit(output)
{
    private const int QuickSeeds = 25, RaceEvery = 4, ReplayEvery = 7, MaxReported = 3, MaxKeptWorkloads = 4000;
    private const string RepeatableRead = "RepeatableRead";

    private static readonly Dictionary<string, LowThresholds> Lowered = [];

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
    .Concat(
    [
        WithLowThresholds(Protocol.TaDom3Plus, folds: false, sizes => new HierarchicalLocking(TreeModes.Of(Protocol.TaDom3Plus)) { Thresholds = sizes }),
        WithLowThresholds(Protocol.TaDom3Plus, folds: true, sizes => new HierarchicalLocking(TreeModes.Of(Protocol.TaDom3Plus)) { Thresholds = sizes }),
        WithLowThresholds(Protocol.OO2PL, folds: true, sizes => new PointerLocking(Protocol.OO2PL) { Thresholds = sizes }),
        WithLowThresholds(Protocol.Optimistic, folds: false, sizes => new OptimisticControl { Thresholds = sizes }),
        WithLowThresholds(Protocol.Optimistic, folds: true, sizes => new OptimisticControl { Thresholds = sizes }),
        WithLowThresholds(Protocol.Xco, folds: true, sizes => new MarkOrdering(XcoVariant.IgnoreBoth) { Thresholds = sizes }),
    ])
    .ToDictionary(named => named.Key, named => named.Value with { CheckpointBytes = 1 << 28 })

    // A checkpoint follows each write, and then every document but one is let go and read again.
    .Append(new("Checkpoints", new() { CheckpointBytes = 1, MemoryBudget = 1 }))
    .ToDictionary();

    private static readonly ConcurrentDictionary<int, Scenario> Workloads = new();

    public static TheoryData<string> Configurations => [.. Options.Keys.Append(RepeatableRead).Where(IsChosen)];

    [Theory]
    [MemberData(nameof(Configurations))]
    public async Task Random_workloads_equal_a_serial_run(string configuration)
    {
        if (configuration == RepeatableRead)
        {
            await DamageNothingUnderRepeatableReadAsync();
            return;
        }

        int index = Options.Keys.ToList().IndexOf(configuration);
        var lab = await LabAsync(Options[configuration] with { SubtreeSize = 2 + index % 3 });
        var (failures, tally) = (new List<string>(), new WorkloadTally());
        foreach (int seed in Seeds(index).TakeWhile(_ => failures.Count < MaxReported))
        {
            var scenario = Workload(seed);
            var timeline = await lab.RunAsync(scenario);
            if (Fails(timeline))
            {
                var shrunk = await Shrinker.RunAsync(lab, scenario, timeline, Fails, default);
                failures.Add($"{shrunk}# {(shrunk.Failures.Count == 0 ? shrunk.CommitOrderMiss : "")}");
            }
            else if (seed % RaceEvery == 0 && scenario.Authors.Count == 0 && await lab.RaceAsync(scenario) is var raced && Fails(raced))
            {
                failures.Add($"# All at once:\n{raced}# {raced.CommitOrderMiss}");
            }

            tally.Add(RandomScript.KindOf(seed), timeline);
        }

        Output.WriteLine($"{configuration}\n{tally}{Lowered.GetValueOrDefault(configuration)}");
        Assert.True(failures.Count == 0, string.Join("\n\n", failures));
        Assert.True(Seeds(index).Count() < QuickSeeds || tally.HasCommitsAndClashes, "The workloads have tested nothing.");
        Assert.True(Seeds(index).Count() < QuickSeeds || Lowered.GetValueOrDefault(configuration)?.Crossed.Any() != false, "No threshold was crossed.");
        Assert.Empty(await lab.Store.CheckAsync());
    }

    /// <summary>The first protocol has the only filter, and the second claims keys.</summary>
    [Fact]
    public async Task The_workloads_cross_every_threshold_once_it_is_turned_down()
    {
        var low = new LowThresholds(reads: 8);
        await using var optimistic = await ScenarioLab.OpenAsync(new() { Protocol = Protocol.Optimistic, CustomProtocol = new OptimisticControl { Thresholds = low.Sizes } });
        await using var locking = await ScenarioLab.OpenAsync(new() { CustomProtocol = new HierarchicalLocking(TreeModes.Of(Protocol.TaDom3Plus)) { Thresholds = low.Sizes } });
        var uncrossed = typeof(Thresholds).GetProperties().Where(property => property.PropertyType == typeof(Threshold)).Select(property => property.Name).Except(low.Crossed);
        var seeds = Enumerable.Range(0, 1000).Where(seed => RandomScript.KindOf(seed) is WorkloadKind.Xsd or WorkloadKind.Joins);
        foreach (int seed in seeds.TakeWhile(_ => uncrossed.Any()))
        {
            var timeline = await (seed % 2 == 0 ? optimistic : locking).RunAsync(Workload(seed));
            Assert.False(Fails(timeline), $"{timeline}");
        }

        Assert.Empty(uncrossed);
    }

    [Fact]
    public void A_seed_gives_one_script_and_the_seeds_use_every_verb_that_is_not_a_synonym()
    {
        Assert.All(Enumerable.Range(0, QuickSeeds), seed => Assert.Equal($"{Scenario.Random(seed)}", $"{Scenario.Parse($"{Scenario.Random(seed)}")}"));
        var used = Enumerable.Range(0, 250).SelectMany(seed => Workload(seed).Steps).Select(step => step.Verb.Name);
        Assert.Subset(new HashSet<string> { "insA", "insB", "del", "retry" }, Scripts.Verbs.All.Keys.Except(used).ToHashSet());
    }

    internal static bool Fails(Timeline timeline) => timeline.Failures.Count > 0 || timeline.CommitOrderMiss is not null;

    /// <summary>Configurations share a workload, and with it what the replay has found out.</summary>
    private static Scenario Workload(int seed)
    {
        if (Workloads.TryGetValue(seed, out var known))
            return known;
        var scenario = Scenario.Random(seed) with { TrustsModel = seed % ReplayEvery != 0 };
        return Workloads.Count < MaxKeptWorkloads ? Workloads.GetOrAdd(seed, scenario) : scenario;
    }

    private static KeyValuePair<string, XmlStoreOptions> WithLowThresholds(Protocol protocol, bool folds, Func<Thresholds, ConcurrencyControl> create)
    {
        string name = $"{protocol}-{(folds ? "Folding" : "Thresholds")}";
        Lowered[name] = new(reads: folds ? 2 : Thresholds.Default.Reads.Size);
        return new(name, new() { Protocol = protocol, CustomProtocol = create(Lowered[name].Sizes) });
    }

    /// <summary>The variable lists names, or <c>protocols</c> for each protocol with its default options.</summary>
    private static bool IsChosen(string configuration)
    {
        if (Environment.GetEnvironmentVariable("ACTORXML_CONFIGURATIONS")?.Split(',') is not { } listed)
            return true;
        var chosen = listed.SelectMany(name => name == "protocols" ? Enum.GetNames<Protocol>() : [name]).ToList();
        return chosen.Except([.. Options.Keys, RepeatableRead]).FirstOrDefault() is { } unknown
            ? throw new InvalidOperationException($"There is no configuration '{unknown}'. There are protocols, {string.Join(", ", Options.Keys)} and {RepeatableRead}.")
            : chosen.Contains(configuration);
    }

    private async Task DamageNothingUnderRepeatableReadAsync()
    {
        var lab = await LabAsync(new() { SubtreeSize = 3, CheckpointBytes = 1 << 28 });
        foreach (int seed in Seeds(0))
        {
            var timeline = await lab.RunAsync(Workload(seed) with { Isolation = Isolation.RepeatableRead });
            Assert.True(timeline.Failures.Count == (timeline.SerialOrder is null ? 1 : 0), $"{timeline}");
        }
    }

    private static IEnumerable<int> Seeds(int configuration)
    {
        int[]? range = Environment.GetEnvironmentVariable("ACTORXML_SEEDS")?.Split('-').Select(number => int.Parse(number, CultureInfo.InvariantCulture)).ToArray();
        var kinds = Environment.GetEnvironmentVariable("ACTORXML_KINDS")?.Split(',').Select(Enum.Parse<WorkloadKind>).ToList();
        var seeds = range is null ? Enumerable.Range(configuration * QuickSeeds, QuickSeeds) : Enumerable.Range(range[0], range[^1] - range[0] + 1);
        return seeds.Where(seed => kinds?.Contains(RandomScript.KindOf(seed)) != false);
    }
}
