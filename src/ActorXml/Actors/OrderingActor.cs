using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>Keeps the protocol's commit order: XCO's graph, XTO's timestamps, or the optimistic protocol's admissions.</summary>
internal sealed class OrderingActor : ReceiveActor, IOrderObserver
{
    private readonly CommitOrder _order;
    private readonly IActorRef _waitGraph;
    private readonly EngineEvents _events;
    private readonly Dictionary<long, TransactionRef> _members = [];
    private readonly HashSet<long> _waiting = [];

    // Where the conflicts are that are being resolved.
    private string _document = "";

    public OrderingActor(ConcurrencyControl protocol, IActorRef waitGraph, EngineEvents events)
    {
        _order = protocol.NewOrder(this);
        _waitGraph = waitGraph;
        _events = events;
        Receive<AskOrder>(Ask);
        Receive<Release>(release =>
        {
            StopWaiting(release.Transaction);
            _order.End(release.Transaction, release.Committed);
            _members.Remove(release.Transaction);
        });
        Receive<Ping>(ping => Sender.Tell(ping));
    }

    public void Proceed(long transaction, IReadOnlyList<MarkedEdits>? visible = null)
    {
        StopWaiting(transaction);
        _members[transaction].Coordinator.Tell(new Proceed(transaction, visible));
    }

    public void Waits(long transaction, IReadOnlyCollection<long> others, string why)
    {
        _waiting.Add(transaction);
        _waitGraph.Tell(new Blocked(_members[transaction], [.. others.Select(other => new Blocker(other))], null, null, why));
    }

    public void AlsoWaits(long transaction, long other) => _waitGraph.Tell(new AlsoWaitsFor(transaction, [new(other)]));

    public void Abort(long transaction, AbortReason reason, long other, string detail)
    {
        StopWaiting(transaction);
        _members[transaction].Abort(new(reason, detail.Replace("{0}", _members[other].Name, StringComparison.Ordinal)));
    }

    public void Ordered(long before, long after, Conflict cause) => _events.OnOrdered(before, after, cause, _document);

    private void Ask(AskOrder ask)
    {
        _members[ask.Transaction] = ask.From;
        switch (ask.Question)
        {
            case OrderQuestion.Join join:
                _order.Join(ask.Transaction, join.Admission);
                break;
            case OrderQuestion.Resolve resolve:
                _document = resolve.Document;
                _order.Resolve(ask.Transaction, resolve.Conflicts);
                break;
            case OrderQuestion.Settle settle:
                _order.Settle(ask.Transaction, settle.Step, settle.Edits);
                break;
            case OrderQuestion.Confirm:
                _order.Confirm(ask.Transaction);
                break;
            case OrderQuestion.Commit commit:
                _order.Commit(ask.Transaction, commit.Writes);
                break;
        }
    }

    private void StopWaiting(long transaction)
    {
        if (_waiting.Remove(transaction))
            _waitGraph.Tell(new Unblocked(transaction));
    }
}
