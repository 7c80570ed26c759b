using ActorXml.Core.Protocols;

namespace ActorXml.Core.Tests.Protocols;

public sealed class WaitGraphTests
{
    private readonly WaitGraph _graph = new();

    [Fact]
    public void Paths_that_meet_again_are_no_cycle()
    {
        Assert.Empty(_graph.Add(2, [4]).Concat(_graph.Add(3, [4])).Concat(_graph.Add(1, [2, 3])));
    }

    [Theory]
    [InlineData(0, 3)]
    [InlineData(9, 1)]
    public void The_one_that_closes_a_cycle_loses_unless_it_is_senior(long seniority, long victim)
    {
        _graph.Add(1, [2]);
        _graph.Add(2, [3], seniority: 5);
        var deadlock = Assert.Single(_graph.Add(3, [1], seniority));
        Assert.Equal(victim, deadlock.Victim);
        Assert.Equal([3, 1, 2], deadlock.Cycle);
    }

    [Fact]
    public void A_senior_wait_that_closes_two_cycles_has_a_victim_in_each()
    {
        _graph.Add(1, [3]);
        _graph.Add(2, [3]);
        Assert.Equal([1, 2], _graph.Add(3, [1, 2], seniority: 1).Select(deadlock => deadlock.Victim));
    }

    [Fact]
    public void A_wait_that_has_ended_or_been_replaced_closes_nothing()
    {
        _graph.Add(1, [3]);
        _graph.Add(2, [3]);
        _graph.Remove(1);
        _graph.Add(2, [4]);
        Assert.Empty(_graph.Add(3, [1, 2]));
    }
}
