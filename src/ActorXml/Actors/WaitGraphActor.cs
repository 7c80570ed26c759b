using System.Collections.Immutable;
using System.Diagnostics;
using ActorXml.Core.Protocols;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>Ends each deadlock as it forms.</summary>
internal sealed class WaitGraphActor : ReceiveActor
{
    private readonly WaitGraph _graph = new();
    private readonly Dictionary<long, Blocked> _waits = [];
    private readonly Dictionary<long, (long Timestamp, long Closure)> _began = [];

    // Of the waiting transactions and of the junctions.
    private readonly Dictionary<long, ImmutableList<Blocker>> _blockers = [];
    private readonly PublishedState _published;
    private readonly EngineEvents _events;
    private readonly Crowds _crowds;

    public WaitGraphActor(PublishedState published, EngineEvents events, Crowds crowds)
    {
        _crowds = crowds;
        _published = published;
        _events = events;
        Receive<Blocked>(blocked =>
        {
            var waiter = blocked.Waiter;

            // One that is aborted is still in its queue, but its wait must not close another cycle.
            if (waiter.Abortion is not null)
                return;
            _waits[waiter.Id] = blocked;
            _blockers[waiter.Id] = [.. blocked.Blockers];
            NoteBegun(waiter);
            End(_graph.Add(waiter.Id, NumbersOf(blocked.Blockers), waiter.Seniority));
        });
        Receive<StandsFor>(junction =>
        {
            _blockers[junction.Junction] = [.. junction.Blockers];
            End(_graph.AddJunction(junction.Junction, NumbersOf(junction.Blockers)));
        });
        Receive<AlsoWaitsFor>(more =>
        {
            if (_blockers.TryGetValue(more.Waiter, out var known))
                _blockers[more.Waiter] = known.AddRange(more.Blockers);
            End(_graph.Extend(more.Waiter, NumbersOf(more.Blockers)));
        });
        Receive<Dissolved>(dissolved => Forget(dissolved.Junction));
        Receive<Unblocked>(unblocked =>
        {
            Forget(unblocked.Waiter);
            NoteEnded(unblocked.Waiter);
            events.OnWaitsChanged();
        });
        Receive<ListWaits>(_ => Sender.Tell(new WaitList([.. _waits.Values], _blockers.ToDictionary())));
    }

    protected override void PostStop() => _crowds.Disperse();

    private static long[] NumbersOf(IReadOnlyList<Blocker> blockers) => [.. blockers.Select(blocker => blocker.Transaction)];

    private void NoteBegun(TransactionRef waiter)
    {
        long closure = waiter.Closure;
        if (_began.TryAdd(waiter.Id, (Stopwatch.GetTimestamp(), closure)))
            _crowds.NoteBlocked(closure);
    }

    private void NoteEnded(long waiter)
    {
        if (!_began.Remove(waiter, out var wait))
            return;
        Telemetry.Waited(wait.Timestamp);
        _crowds.NoteUnblocked(wait.Closure);
    }

    private void End(List<Deadlock> deadlocks)
    {
        foreach (var deadlock in deadlocks)
        {
            var cycle = deadlock.Cycle.Select(member => (member, _waits.GetValueOrDefault(member), _blockers[member])).ToList();
            var state = _published.Head;
            _waits[deadlock.Victim].Waiter.Abort(new(AbortReason.Deadlock, new Lazy<string>(() => WaitText.OfCycle(cycle, state))));
            Forget(deadlock.Victim);
        }

        _events.OnWaitsChanged();
    }

    private void Forget(long waiter)
    {
        _graph.Remove(waiter);
        _waits.Remove(waiter);
        _blockers.Remove(waiter);
    }
}
