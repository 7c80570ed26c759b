using ActorXml.Core.Documents;
using ActorXml.Lab.Tests.Directed;
using ActorXml.Lab.Tests.Tables;
using Xunit.Abstractions;

namespace ActorXml.Lab.Tests.Mutants;

/// <summary>A flipped cell is flipped for every store in the process, so these tests run alone.</summary>
[CollectionDefinition(nameof(MutantTests), DisableParallelization = true)]
public sealed class RunAlone;

/// <summary>
/// Measures the checker by the faults that it catches. Caught.tsv names a schedule that catches each. A sample is tried, or all with
/// ACTORXML_SEEDS set to anything. ACTORXML_REWRITE=1 then searches the schedules for those that are not caught, and writes the file anew.
/// </summary>
[Collection(nameof(MutantTests))]
public sealed class MutantTests(ITestOutputHelper output)
{
    private const int Seed = 16, QuickMutants = 100;
    private const string Bare = "bare accesses";

    private static readonly string CaughtFile = Path.Combine(Golden.Repository, "tests", "ActorXml.Lab.Tests", "Mutants", "Caught.tsv");

    private static readonly string[] Scripts = [.. Golden.Names.Select(name => $"{Golden.Load(name)}")];

    private readonly Dictionary<Mutant, string> _caught = [];

    [Fact]
    public async Task Mutants_are_caught_or_cannot_matter()
    {
        bool isLong = Environment.GetEnvironmentVariable("ACTORXML_SEEDS") is not null, searches = isLong && Golden.Rewrites;
        Mutant[] mutants = [.. Mutant.All];
        new Random(Seed).Shuffle(mutants);
        mutants = isLong ? mutants : mutants[..QuickMutants];

        var named = File.ReadLines(CaughtFile).Select(line => line.Split('\t')).ToDictionary(row => row[0], row => row[1..]);
        await TryNamedSchedulesAsync(mutants, named);
        foreach (var setup in searches ? Setup.All : [])
            await SearchAsync(setup, [.. mutants.Except(_caught.Keys).Where(mutant => mutant.IsHuntedUnder(setup) && Excuses.For(mutant) is null && named.GetValueOrDefault(mutant.Name) is not [Bare])]);
        TryBareSchedules(mutants);
        if (searches)
            File.WriteAllLines(CaughtFile, Mutant.All.Where(_caught.ContainsKey).Select(mutant => $"{mutant.Name}\t{_caught[mutant]}"));

        var survivors = Mutant.All.Intersect(mutants).Except(_caught.Keys).ToLookup(Excuses.For, mutant => mutant.Name);
        output.WriteLine($"Of {mutants.Length} mutants, {_caught.Values.Count(by => by != Bare)} are caught in a store, and {_caught.Values.Count(by => by == Bare)} more by {Bare}.");
        foreach (var alike in survivors)
            output.WriteLine($"{alike.Count()} survive, because {alike.Key ?? "NOBODY KNOWS"}:\n  {string.Join("\n  ", alike)}");
        Assert.Empty(survivors[null]);
        Assert.Empty(_caught.Where(caught => Excuses.For(caught.Key) is not null).Select(caught => $"{caught.Key.Name} is excused, but caught by {caught.Value}"));
    }

    [Fact]
    public void Every_mutant_has_a_schedule_or_a_reason() =>
        Assert.Equal(Mutant.All.Where(mutant => Excuses.For(mutant) is null).Select(mutant => mutant.Name), File.ReadLines(CaughtFile).Select(line => line.Split('\t')[0]));

    /// <summary>Nobody commits, so only the invariant can see these. It must not take them for work in different groups.</summary>
    [Theory]
    [InlineData("first B; insA <B/>", "last B; previous")]
    [InlineData("last A; insA <A/>", "first B; previous")]
    [InlineData("last B; insA <B/>", "first C; previous; previous")]
    public async Task The_invariant_holds_between_neighbours_in_a_list_with_DTD_groups(string write, string read)
    {
        const string Header = """
            document: <!DOCTYPE r [<!ELEMENT r (A*, B*, C*)><!ELEMENT A ANY><!ELEMENT B ANY><!ELEMENT C ANY>]><r><A/><B/><B/><!--c--><C/></r>
            validate: doc
            """;
        string script = Schedules.Script(Header, Schedules.Steps("t1", $"sd; {write}"), Schedules.Steps("t2", $"sd; {read}"));
        await using var hunter = new Hunter(new(Protocol.OO2PL));

        Assert.True(await hunter.IsSoundAsync(script));
        Assert.True(await hunter.CatchesAsync(script, Mutant.All.Single(mutant => mutant.Name == "Structure: T against M")));
    }

    /// <summary>A needless wait spoils no result, and a wrong conversion may not. So these are held to their meanings alone.</summary>
    [Fact]
    public void Any_other_change_of_a_cell_goes_against_its_meaning()
    {
        foreach (var cell in ModeTable.All.SelectMany(table => table.Cells))
        {
            cell.Flip();
            bool isCaught = !cell.IsAsItMeans;
            cell.Flip();
            Assert.True(isCaught && cell.IsAsItMeans, $"{cell}");
            if (!cell.Table.Converts)
                continue;

            ref var conversion = ref cell.Requested.Tree.Conversions[cell.Held.Tree.Index];
            var sound = conversion;
            conversion = sound.OnEachChild is null ? (cell.Table.Modes[(sound.Result.Index + 1) % cell.Table.Modes.Length].Tree, null) : (sound.Result, null);
            isCaught = !cell.Table.ConvertsAsItMeans(cell.Requested, cell.Held);
            conversion = sound;
            Assert.True(isCaught, $"{cell}");
        }
    }

    private static string NameOf(string script) => $"{Checksum.OfText(script):x8}";

    private static IEnumerable<string> SchedulesFor(Setup setup) => (setup.Isolation == Isolation.Serializable ? Scripts : []).Concat(Schedules.For(setup));

    private async Task TryNamedSchedulesAsync(Mutant[] mutants, Dictionary<string, string[]> named)
    {
        foreach (var alike in mutants.Where(mutant => named.GetValueOrDefault(mutant.Name) is [_, _]).GroupBy(mutant => named[mutant.Name][0]))
        {
            var setup = Setup.All.Single(known => $"{known}" == alike.Key);
            var scripts = SchedulesFor(setup).ToLookup(NameOf);
            await using var hunter = new Hunter(setup);
            foreach (var mutant in alike)
            {
                if (scripts[named[mutant.Name][1]].FirstOrDefault() is { } script && await hunter.IsSoundAsync(script) && await hunter.CatchesAsync(script, mutant))
                    _caught[mutant] = $"{setup}\t{NameOf(script)}";
            }
        }
    }

    private async Task SearchAsync(Setup setup, List<Mutant> left)
    {
        await using var hunter = new Hunter(setup);
        foreach (string script in SchedulesFor(setup).TakeWhile(_ => left.Count > 0))
        {
            foreach (var mutant in await hunter.ReachedByAsync(script, left))
            {
                if (!await hunter.CatchesAsync(script, mutant))
                    continue;
                _caught[mutant] = $"{setup}\t{NameOf(script)}";
                left.Remove(mutant);
            }
        }
    }

    /// <summary>This takes the excused cells too, and so puts their reasons to the test.</summary>
    private void TryBareSchedules(Mutant[] mutants)
    {
        foreach (var alike in mutants.Except(_caught.Keys).OfType<FlippedCell>().GroupBy(mutant => mutant.Setup.Protocol).ToList())
        {
            var schedules = new BareSchedules(alike.Key);
            foreach (var mutant in alike.Where(mutant => mutant.IsCaughtBy(schedules)))
                _caught[mutant] = Bare;
        }
    }
}
