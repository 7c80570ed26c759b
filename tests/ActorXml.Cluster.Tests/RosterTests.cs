namespace ActorXml.Cluster.Tests;

public sealed class RosterTests
{
    [Fact]
    public void The_first_member_to_ask_gets_the_database() => Assert.Equal([1], View([], Node(1, [1])).AdmittedByMember());

    [Fact]
    public void Members_that_have_not_heard_of_each_other_are_one_cluster() => Assert.Equal([1, 2, 3], View([1, 2], Node(3, [1, 3]), Node(1, [1]), Node(2, [1, 2])).AdmittedByMember());

    [Fact]
    public void A_smaller_cluster_and_one_of_the_same_size_are_kept_out()
    {
        Assert.Equal([2, 3], View([2, 3], Node(1, [1]), Node(2, [2, 3]), Node(3, [2, 3])).AdmittedByMember());
        Assert.Equal([2], View([2], Node(1, [1]), Node(2, [2])).AdmittedByMember());
    }

    [Fact]
    public void A_larger_cluster_takes_the_database() => Assert.Equal([2], View([1], Node(2, [2, 3]), Node(3, [2, 3]), Node(1, [1])).AdmittedByMember());

    [Fact]
    public void Of_two_halves_that_were_admitted_together_one_gives_way()
    {
        long[] left = View([1, 2], Node(1, [1]), Node(2, [2])).AdmittedByMember();
        Assert.Equal([2], left);
        Assert.Equal([2], View(left, Node(2, [2]), Node(1, [1])).AdmittedByMember());
    }

    [Fact]
    public void A_silent_cluster_keeps_the_database_until_its_word_expires()
    {
        Assert.Equal([2], View([2], Node(1, [1]), Node(2, [2], silence: 11)).AdmittedByMember());
        Assert.Equal([1], View([2], Node(1, [1]), Node(2, [2], silence: 13)).AdmittedByMember());
    }

    [Fact]
    public void Those_who_are_about_to_join_a_founder_count_for_it() =>
        Assert.Equal([3], View([3], Node(1, [1, 2]), Node(2, [1, 2]), Node(3, [3, 4, 5]), Node(4, []), Node(5, [])).AdmittedByMember());

    [Fact]
    public void A_node_that_is_entering_keeps_out_one_that_cannot_reach_it_and_a_dead_one_does_not()
    {
        var roster = View([1, 2, 4], Node(3, []), Node(1, [1, 4]), Node(2, [1]), Node(4, [1, 4], silence: 5));
        Assert.Equal([1], roster.Joinable(new HashSet<long> { 1, 2 }).Select(node => node.Id));
        Assert.Equal([2], roster.OutOfReach(new HashSet<long> { 1 }).Select(node => node.Id));
    }

    [Fact]
    public void Nodes_outside_found_a_cluster_only_if_they_outnumber_the_holders()
    {
        var roster = View([1], Node(2, []), Node(1, [1]), Node(3, []));
        Assert.Null(roster.Founders(new HashSet<long>()));
        Assert.Equal([2, 3], roster.Founders(new HashSet<long> { 3 }));
    }

    private static NodeEntry Node(long id, long[] members, int silence = 0) => new(id, $"node{id}", members, TimeSpan.FromSeconds(silence));

    private static Roster View(long[] admitted, NodeEntry self, params NodeEntry[] others) => new("life", admitted, self, others);
}
