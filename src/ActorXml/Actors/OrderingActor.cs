using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>Keeps the protocol's commit order: XCO's graph, XTO's timestamps, or the optimistic protocol's admissions.</summary>
internal sealed class OrderingActor : ReceiveActor, IOrderObserver
{
    private readonly Epoch _epoch;
    private readonly Dictionary<long, Branch> _branches = [];
    private readonly HashSet<long> _waiting = [];
    private string? _document;

    public OrderingActor(Epoch epoch)
    {
        _epoch = epoch;
        var order = epoch.Engine.Protocol.NewOrder(this)!;
        Receive<Consult>(consult =>
        {
            (_branches[consult.Branch.Id], _document) = (consult.Branch, consult.Document);
            consult.Call(order);
        });
        Receive<Release>(release =>
        {
            StopWaiting(release.Branch.Id);
            order.End(release.Branch.Id, release.Committed);
            _branches.Remove(release.Branch.Id);
        });
        Receive<Ping>(ping => Sender.Tell(ping));
    }

    public void Proceed(long transaction, IReadOnlyList<MarkedEdits>? visible = null)
    {
        StopWaiting(transaction);
        _branches[transaction].Coordinator.Tell(new Proceed(_branches[transaction], visible));
    }

    public void Waits(long transaction, IReadOnlyCollection<long> others, string why)
    {
        _waiting.Add(transaction);
        _epoch.WaitGraph.Tell(new Blocked(_branches[transaction], [.. others.Select(other => new Blocker(other))], null, null, why));
    }

    public void Abort(long transaction, AbortReason reason, long other, string detail)
    {
        StopWaiting(transaction);
        _branches[transaction].Abort(new(reason, detail.Replace("{0}", _branches[other].Name, StringComparison.Ordinal)));
    }

    public void Ordered(long before, long after, Conflict cause) => _epoch.Engine.Events.OnOrdered(before, after, cause, _document!);

    private void StopWaiting(long transaction)
    {
        if (_waiting.Remove(transaction))
            _epoch.WaitGraph.Tell(new Unblocked(_branches[transaction]));
    }
}
