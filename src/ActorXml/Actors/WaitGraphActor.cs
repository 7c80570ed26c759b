using System.Diagnostics;
using ActorXml.Core.Protocols;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>Ends each deadlock as it forms.</summary>
internal sealed class WaitGraphActor : ReceiveActor
{
    private readonly WaitGraph _graph = new();
    private readonly Dictionary<long, Blocked> _waits = [];
    private readonly Dictionary<long, long> _since = [];

    public WaitGraphActor(Engine engine)
    {
        Receive<Blocked>(blocked =>
        {
            if (!blocked.Waiter.IsRunning)
                return;
            _waits[blocked.Waiter.Id] = blocked;
            _since.TryAdd(blocked.Waiter.Id, Stopwatch.GetTimestamp());
            foreach (var deadlock in _graph.Add(blocked.Waiter.Id, [.. blocked.Blockers.Select(blocker => blocker.Transaction)], blocked.Waiter.Seniority))
            {
                var (cycle, state) = (deadlock.Cycle.Select(member => _waits[member]).ToList(), engine.Published.Head);
                _waits.Remove(deadlock.Victim, out var victim);
                victim!.Waiter.Abort(new(AbortReason.Deadlock, new Lazy<string>(() => WaitText.OfCycle(cycle, state))));
            }

            engine.Events.OnWaitsChanged();
        });
        Receive<Unblocked>(unblocked =>
        {
            _graph.Remove(unblocked.Waiter.Id);
            _waits.Remove(unblocked.Waiter.Id);
            if (_since.Remove(unblocked.Waiter.Id, out long since))
                Telemetry.Waited(since);
            engine.Events.OnWaitsChanged();
        });
        Receive<ListWaits>(_ => Sender.Tell(_waits.Values.ToArray()));
    }
}
