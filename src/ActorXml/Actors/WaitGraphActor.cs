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

    public WaitGraphActor(PublishedState published, EngineEvents events)
    {
        Receive<Blocked>(blocked =>
        {
            var waiter = blocked.Waiter;

            // One that is aborted is still in its queue, but its wait must not close another cycle.
            if (waiter.Abortion is not null)
                return;
            _waits[waiter.Id] = blocked;
            _since.TryAdd(waiter.Id, Stopwatch.GetTimestamp());
            foreach (var deadlock in _graph.Add(waiter.Id, [.. blocked.Blockers.Select(blocker => blocker.Transaction)], waiter.Seniority))
            {
                var cycle = deadlock.Cycle.Select(member => _waits[member]).ToList();
                var state = published.Head;
                _waits.Remove(deadlock.Victim, out var victim);
                victim!.Waiter.Abort(new(AbortReason.Deadlock, new Lazy<string>(() => WaitText.OfCycle(cycle, state))));
            }

            events.OnWaitsChanged();
        });
        Receive<Unblocked>(unblocked =>
        {
            _graph.Remove(unblocked.Waiter);
            _waits.Remove(unblocked.Waiter);
            if (_since.Remove(unblocked.Waiter, out long since))
                Telemetry.Waited(since);
            events.OnWaitsChanged();
        });
        Receive<ListWaits>(_ => Sender.Tell(_waits.Values.ToArray()));
    }
}
