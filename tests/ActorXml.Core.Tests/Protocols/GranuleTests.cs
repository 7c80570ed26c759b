using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Protocols;

public sealed class GranuleTests
{
    private const string Three = "<r><a><x/></a><b/><c/></r>";

    private static readonly Protocol[] Hierarchical = [.. Enum.GetValues<Protocol>().Where(protocol => new ProtocolChoice(protocol).Create() is HierarchicalLocking)];

    [Theory]
    [InlineData(Protocol.Doc2PL, "M on /")]
    [InlineData(Protocol.Node2PL, "M on /r")]
    [InlineData(Protocol.NO2PL, "M on /r/a; M on /r/b")]
    [InlineData(Protocol.OO2PL, "M on the next-sibling edge of /r/a; M on the previous-sibling edge of /r/b")]
    public void An_insert_takes_M_on_the_protocols_own_granule(Protocol protocol, string expected)
    {
        string[] claims = new Planned(Three, protocol).Update("insert node <n/> after /*[1]/*[1]");
        Assert.Equal(expected, string.Join("; ", claims.Where(claim => claim.StartsWith("M ", StringComparison.Ordinal))));
    }

    [Theory]
    [InlineData(Protocol.Node2PL)]
    [InlineData(Protocol.NO2PL)]
    [InlineData(Protocol.OO2PL)]
    public void Contents_and_ids_have_locks_of_their_own(Protocol protocol)
    {
        var planned = new Planned("""<r><a id="k">1</a></r>""", protocol);
        string[] Modes() => [.. planned.LastClaims.Select(claim => claim.Mode.Name)];

        planned.Query("id('k')/text()");
        Assert.Superset(new HashSet<string> { "IDJ", "S", "T" }, Modes().ToHashSet());
        planned.Update("replace value of node id('k')/@id with 'q'");
        Assert.Superset(new HashSet<string> { "IDD", "IDI", "X" }, Modes().ToHashSet());
        Assert.DoesNotContain("M", Modes());
    }

    [Fact]
    public void No_two_locking_protocols_claim_the_same()
    {
        var claims = Hierarchical.Concat([Protocol.Doc2PL, Protocol.Node2PL, Protocol.NO2PL, Protocol.OO2PL]).Select(protocol =>
        {
            var planned = new Planned(Three, protocol);
            return string.Join("; ", [.. planned.Query("count(/r/node())"), .. planned.Update("rename node /r/a/x as 'y'"), .. planned.Update("delete node /r/c")]);
        });

        Assert.Equal(13, claims.Distinct().Count());
    }

    [Theory]
    [InlineData(Protocol.TaDom2, "CX", "NR")]
    [InlineData(Protocol.TaDom3, "NRCX", "NR")]
    public void A_conversion_that_gives_up_a_level_locks_each_child_and_edge_first(Protocol protocol, string converted, string onChild)
    {
        var planned = new Planned(Three, protocol);
        string[] claims = planned.Run(ListAndDelete);

        int conversion = Array.LastIndexOf(claims, $"{converted} on /r");
        Assert.Superset(
            new HashSet<string> { $"{onChild} on /r/a", $"{onChild} on /r/b", "ER on the first-child edge of /r", "ER on the next-sibling edge of /r/a" },
            claims[..conversion].ToHashSet());
        Assert.True(planned.LastClaims[conversion].FollowsEarlier);
    }

    [Fact]
    public void RixPlus_locks_the_children_where_Rix_takes_X()
    {
        string[] claims = new Planned(Three, Protocol.RixPlus).Run(ListAndDelete);

        Assert.Superset(new HashSet<string> { "R on /r/a", "R on /r/b", "ER on the first-child edge of /r", "ER on the next-sibling edge of /r/a" }, claims.ToHashSet());
        Assert.Equal(["I on /r"], claims.Where(claim => claim.EndsWith(" on /r", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(Protocol.TaDom2Plus, "LRCX")]
    [InlineData(Protocol.TaDom3Plus, "LRCX")]
    [InlineData(Protocol.IrixPlus, "RIX")]
    [InlineData(Protocol.Urix, "RIX")]
    [InlineData(Protocol.Rix, "X")]
    [InlineData(Protocol.Irix, "X")]
    public void The_other_protocols_convert_to_one_mode(Protocol protocol, string converted)
    {
        string[] claims = new Planned(Three, protocol).Run(ListAndDelete);

        Assert.Contains($"{converted} on /r", claims);
        Assert.DoesNotContain(claims, claim => claim.EndsWith(" on /r/a", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(0, "SX on /")]
    [InlineData(1, "SX on /r/a")]
    [InlineData(null, "SX on /r/a/x/y")]
    public void Below_the_lock_depth_a_whole_subtree_is_locked(int? depth, string expected)
    {
        string[] claims = new Planned("<r><a><x><y/></x></a></r>", new ProtocolChoice(Protocol.TaDom3Plus, depth)).Update("delete node /r/a/x/y");
        Assert.Equal([expected], claims.Where(claim => claim.StartsWith("SX", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_scan_of_half_a_million_nodes_holds_a_handful_of_locks()
    {
        var document = Stored.Parse($"<r><list>{string.Concat(Enumerable.Repeat("<a>1</a>", 250_000))}</list><other/></r>");
        var log = new AccessLog(new ProtocolChoice(Protocol.TaDom3Plus).Create().Thresholds);
        var tree = new StoredTree(document.Version, log);
        var found = new List<Node>();
        tree.Document.Select(Axis.Descendant, new(NodeKind.Element, "", "a"), found);
        Assert.Equal(250_000, found.Sum(element => element.StringValue.Length));

        Assert.All(Hierarchical, protocol =>
        {
            var claims = new List<Claim>();
            new ProtocolChoice(protocol).Create().NewPlanner(Isolation.Serializable).Plan(log.Accesses, tree.Reader, claims);
            Assert.InRange(claims.Count, 1, 5);
        });
    }

    [Fact]
    public void A_walk_from_node_to_node_stops_taking_locks_once_it_has_escalated()
    {
        var planned = new Planned($"<r><list>{string.Concat(Enumerable.Repeat("<a/>", 100))}</list><other/></r>", new ProtocolChoice(Protocol.TaDom3Plus, LockEscalation: 20));
        Label at = default;
        planned.Run(document => at = Planned.Root(document).Follow(Edge.First)!.Follow(Edge.First)!.Label);

        var steps = Enumerable.Range(1, 99).Select(_ => planned.Run(document => at = document.Tree.Find(at)!.Follow(Edge.Next)!.Label)).ToList();

        Assert.All(steps[..5], Assert.NotEmpty);
        Assert.All(steps[20..], Assert.Empty);
        Assert.Equal(["R on elements named a anywhere", "R on list elements with any value anywhere"], steps.SelectMany(claims => claims).Where(claim => claim.StartsWith("R on ", StringComparison.Ordinal)).Order());
    }

    private static void ListAndDelete(StoredItem document)
    {
        var children = new List<Node>();
        Planned.Root(document).Select(Axis.Child, NodeTest.Any, children);
        document.Editor!.Delete(children[^1]);
    }
}
