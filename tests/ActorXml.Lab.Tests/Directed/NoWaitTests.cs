using ActorXml.Lab.Scripts;
using ActorXml.TestKit;

namespace ActorXml.Lab.Tests.Directed;

/// <summary>
/// Which pairs must not wait for each other. The rules come from what each protocol promises, and the manual lists them. Nothing here is
/// taken from a run, so no rewrite of the scripts can bless a needless wait.
/// </summary>
public sealed class NoWaitTests : XmlStoreTestKit
{
    private const string WithNodeLocks = "TaDom3 TaDom3Plus Node2PL NO2PL OO2PL", AllButDoc2PL = "hierarchical Node2PL NO2PL OO2PL ordering Optimistic";

    private static readonly string[] Reads = [.. Probes.Reads.Where(read => !read.StartsWith("lock", StringComparison.Ordinal))];
    private static readonly string[] WithinA = ["read id('a')", "set id('d')/@k 2", "set id('d') 2", "rename id('d') n", "delete id('d')", "prepend id('a') <n/>"];
    private static readonly string[] WithinC = ["read id('c')", "set id('e')/@k 2", "set-attribute id('e') n 2", "rename id('e') n", "delete id('e')", "append id('c') <n/>"];

    private static readonly Dictionary<string, Rule> Rules = new()
    {
        // The one intention mode of Rix and Rix+ does not say whether its holder will read or write.
        ["Two readers"] = new("2pl tadom Irix IrixPlus Urix ordering Optimistic", Reads, ["read /r", "get count(//*[@k=1])", "jump x; first-child; next; name", "select id('x')/@*"]),
        ["Different documents"] = new("locking ordering Optimistic", Probes.Writes, ["open two; set /r 2", "import two <s/>"]),
        ["Separate subtrees"] = new(AllButDoc2PL, WithinA, WithinC),
        ["Different attributes of one element"] = new("tadom Rix RixPlus Urix Node2PL NO2PL OO2PL ordering Optimistic", ["set id('x')/@k 2"], ["attribute id('x') id", "attribute id('x') n", "name id('x')"]),
        ["A name, and a change below it"] = new("tadom Rix RixPlus Urix Node2PL NO2PL OO2PL ordering Optimistic", ["name id('x')"], [.. WithinA, "delete id('b')", "prepend id('x') <n/>"]),
        ["A child list, and a change inside a child"] = new("tadom Node2PL OO2PL ordering Optimistic", ["select id('x')/node()"], [.. WithinA, .. WithinC]),
        ["A rename, and work inside a child"] = new($"{WithNodeLocks} ordering Optimistic", ["rename id('x') n"], [.. WithinA, .. WithinC]),
        ["Inserts into different gaps"] = new("tadom Rix RixPlus Urix OO2PL ordering Optimistic", ["prepend id('x') <n/>", "after id('a') <n/>"], ["before id('c') <n/>", "append id('x') <n/>"]),
        ["Two appends"] = new("tadom Rix RixPlus Urix Optimistic", ["append id('x') <n/>", "append id('x') <b k='3'/>"], ["append id('x') <n/>", "append id('x') <!--c-->"]),
        ["A search, and a value outside it"] = new(AllButDoc2PL, ["get count(//*[@k=3])", "get count(//*[@k>2])", "get count(//n)", "jump n"], ["set id('e')/@k 2", "append id('c') <e k='0'/>", "delete id('e')"]),
    };

    public static TheoryData<Protocol> Protocols => [.. Enum.GetValues<Protocol>()];

    /// <summary>With ACTORXML_SEEDS set to anything, every pair runs. Otherwise that holds for the default protocol, and the others take a share.</summary>
    [Theory]
    [MemberData(nameof(Protocols))]
    public async Task These_pairs_never_wait_or_abort(Protocol protocol)
    {
        int share = protocol == Protocol.TaDom3Plus || Environment.GetEnvironmentVariable("ACTORXML_SEEDS") is not null ? 1 : 16;
        var lab = await LabAsync(new() { Protocol = protocol });
        var schedules =
            from rule in Rules
            where rule.Value.HoldsUnder(protocol)
            from one in rule.Value.One
            from other in rule.Value.Other
            from pair in new[] { (First: one, Second: other), (First: other, Second: one) }
            select (Rule: rule.Key, Script: Schedules.Script(Probes.Header, Schedules.Steps("t1", pair.First), Schedules.Steps("t2", pair.Second), "t1: commit", "t2: commit"));

        var broken = new List<string>();
        foreach (var (rule, script) in schedules.Where((_, index) => index % share == (int)protocol % share))
        {
            var timeline = await lab.RunAsync(Scenario.Parse(script));
            if (timeline.Outcomes.Any(outcome => outcome.Kind != OutcomeKind.Done || outcome.Text == "refused"))
                broken.Add($"# {rule}\n{timeline}");
        }

        Assert.True(broken.Count == 0, string.Join("\n", broken));
    }

    private sealed record Rule(string Protocols, string[] One, string[] Other)
    {
        public bool HoldsUnder(Protocol protocol) => Protocols.Split(' ').Any(name => name == $"{protocol}" || ProtocolFamilies.All.Any(family => family.Name == name && family.Members.Contains(protocol)));
    }
}
