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
    private readonly Dictionary<long, long> _since = [];

    // Of the waiting transactions and of the junctions.
    private readonly Dictionary<long, ImmutableList<Blocker>> _blockers = [];
    private readonly PublishedState _published;
    private readonly EngineEvents _events;

    public WaitGraphActor(PublishedState published, EngineEvents events)
    {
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
            _since.TryAdd(waiter.Id, Stopwatch.GetTimestamp());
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
            if (_since.Remove(unblocked.Waiter, out long since))
                Telemetry.Waited(since);
            events.OnWaitsChanged();
        });
        Receive<ListWaits>(_ => Sender.Tell(new WaitList([.. _waits.Values], _blockers.ToDictionary())));
    }

    private static long[] NumbersOf(IReadOnlyList<Blocker> blockers) => [.. blockers.Select(blocker => blocker.Transaction)];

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
