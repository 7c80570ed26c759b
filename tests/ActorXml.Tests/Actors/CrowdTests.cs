using ActorXml.Actors;
using Microsoft.Extensions.Time.Testing;

namespace ActorXml.Tests.Actors;

public sealed class CrowdTests
{
    private const long Hot = 1, Other = 2;

    private readonly FakeTimeProvider _time = new();
    private readonly Crowds _crowds;

    public CrowdTests() => _crowds = new(_time);

    [Fact]
    public void A_fast_crowd_lets_one_in_for_each_that_leaves_in_the_order_of_arrival()
    {
        Gather(leaving: Crowds.Pace);
        var (first, second) = (TurnOf(Hot), TurnOf(Hot));
        Assert.False(first.IsCompleted);

        _crowds.NoteUnblocked(Hot);

        Assert.True(first.IsCompleted);
        Assert.False(second.IsCompleted);
    }

    [Fact]
    public void Another_closure_never_waits_for_it()
    {
        Gather(leaving: Crowds.Pace);
        Assert.Null(TurnOf(Other));
    }

    [Fact]
    public void Nobody_waits_for_a_slow_crowd()
    {
        Gather(leaving: Crowds.Pace - 1);
        Assert.Null(TurnOf(Hot));
    }

    [Fact]
    public void All_are_let_in_once_the_crowd_stands_still()
    {
        Gather(leaving: Crowds.Pace);
        var turns = new[] { TurnOf(Hot), TurnOf(Hot), TurnOf(Hot) };

        _time.Advance(Crowds.Period);

        Assert.All(turns, turn => Assert.True(turn.IsCompleted));
        Assert.Null(TurnOf(Hot));
    }

    [Fact]
    public async Task The_line_drains_when_those_let_in_meet_no_lock()
    {
        Gather(leaving: Crowds.Pace);
        var turns = Enumerable.Range(0, 1000).Select(_ => TurnOf(Hot)).ToList();
        for (int i = 0; i < Crowds.Size; i++)
            _crowds.NoteUnblocked(Hot);

        foreach (var turn in turns)
        {
            Assert.True(turn.IsCompleted);
            (await turn).Dispose();
        }
    }

    [Fact]
    public void The_end_of_the_epoch_lets_all_in()
    {
        Gather(leaving: Crowds.Pace);
        var turn = TurnOf(Hot);

        _crowds.Disperse();

        Assert.True(turn.IsCompleted);
        Assert.Null(TurnOf(Hot));
    }

    private Task<IDisposable> TurnOf(long closure) => _crowds.TurnOf(new(Run: 1, closure, Losses: 0, Seniority: 0));

    private void Gather(int leaving)
    {
        for (int i = 0; i < Crowds.Size + leaving; i++)
            _crowds.NoteBlocked(Hot);
        for (int i = 0; i < leaving; i++)
            _crowds.NoteUnblocked(Hot);
        _time.Advance(Crowds.Period);
    }
}
