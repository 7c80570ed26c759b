using ActorXml.Core.Transactions;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>Where a transaction holds something.</summary>
/// <param name="Transaction">Its number.</param>
/// <param name="Documents">The documents in which it has asked for claims.</param>
/// <param name="Owners">Their actors.</param>
/// <param name="Ordering">The ordering actor, if it has a place there.</param>
internal readonly record struct Holdings(long Transaction, HashSet<string> Documents, DocumentOwners Owners, IActorRef? Ordering)
{
    public void Release(bool committed)
    {
        var release = new Release(Transaction, committed);
        Ordering?.Tell(release, ActorRefs.NoSender);
        foreach (string document in Documents)
            Owners.Release(document, release);
    }
}

/// <summary>
/// A transaction's end, which its coordinator has handed to the log. The log releases its claims the moment that it has
/// its place, and so before any caller can hear of it, and answers the caller after the sync.
/// </summary>
internal sealed class CommitEntry(LogInbox inbox, IReadOnlyList<DocumentChange> changes, Holdings holdings, CoordinatorLink caller) : LogEntry(inbox, changes, caller.Protocol)
{
    private bool _isPlaced;

    public override void Placed()
    {
        _isPlaced = true;
        holdings.Release(committed: true);
    }

    protected override void Answered(ActorXmlException? refusal)
    {
        if (!_isPlaced)
            holdings.Release(committed: false);
        caller.End(refusal);
    }
}

/// <summary>A vote. The transaction stays its coordinator's, which hears what became of it.</summary>
internal sealed class VoteEntry(LogInbox inbox, IReadOnlyList<DocumentChange> changes, CoordinatorLink caller) : LogEntry(inbox, changes, caller.Protocol)
{
    protected override void Answered(ActorXmlException? refusal) => caller.Transaction.Coordinator.Tell(new VoteCounted(caller.Transaction.Id, refusal), ActorRefs.NoSender);
}
