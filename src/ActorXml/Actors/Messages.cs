using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>What a transaction asks of its coordinator. It has one request open at a time, and its <see cref="Branch"/> carries the answer.</summary>
internal interface IRequest : INoSerializationVerificationNeeded
{
    Branch Branch { get; }
}

/// <summary>Claims on their way through a document's owners. The last owner sends the request back to the coordinator.</summary>
internal abstract class OwnerRequest(Branch branch, string document, int step, List<Claim> claims) : ClaimBatch(branch.Id, step, claims), IRequest
{
    public Branch Branch { get; } = branch;

    public string Document { get; } = document;

    public bool IsGranted => Next == Claims.Count;
}

/// <summary>The accesses of a query or a read, or the lock on a document.</summary>
internal sealed class Lock(Branch branch, string document, int step, List<Claim> claims) : OwnerRequest(branch, document, step, claims);

/// <summary>The pointers and nodes of a navigation step.</summary>
internal sealed class Traverse(Branch branch, string document, int step, List<Claim> claims) : OwnerRequest(branch, document, step, claims);

/// <summary>A change: what it writes, and by how many nodes it grows or shrinks the owner's subtree at most.</summary>
internal sealed class Modify(Branch branch, string document, int step, List<Claim> claims, long churn) : OwnerRequest(branch, document, step, claims)
{
    public long Churn { get; } = churn;
}

/// <summary>Ends a transaction's claims at an owner, or its place in the commit order.</summary>
internal sealed record Release(Branch Branch, bool Committed);

/// <summary>A question or a report for the commit order.</summary>
internal sealed record Consult(Branch Branch, Action<ICommitOrder> Call, string? Document = null) : IRequest;

/// <summary>The commit order's answer.</summary>
internal sealed record Proceed(Branch Branch, IReadOnlyList<MarkedEdits>? Visible);

/// <summary>A branch of a transaction that spans partitions goes to the log twice: with its vote, and then with the outcome.</summary>
internal enum CommitStage
{
    Whole,
    Vote,
    Decided,
    Retracted,
}

/// <summary>Goes to the coordinator, and from there to the log. Without changes it only waits until what it saw is durable.</summary>
internal sealed record Commit(Branch Branch, IReadOnlyList<DocumentChange> Changes, SnapshotValidator? Validator) : IRequest, ILogEntry
{
    public Epoch Epoch => Branch.Epoch;

    /// <summary>Whether it needs no leave from the commit order.</summary>
    public bool IsOrdered { get; init; }

    public CommitStage Stage { get; init; }

    /// <summary>Names the stored decision that a <see cref="CommitStage.Decided"/> commit carries out.</summary>
    public long? Decision { get; init; }

    public void Ordered(long number) => Branch.Stamp.Number = number;

    public void Published() => Branch.Release(committed: true);

    public void Acknowledge()
    {
        if (Stage == CommitStage.Vote)
            Branch.Answer();
        else
            Branch.Finish(null);
    }

    public void Refuse(ActorXmlException why)
    {
        Branch.Release(committed: false);
        Branch.Finish(why);
    }
}

/// <summary>Tells a coordinator that its transaction has been aborted or rolled back.</summary>
internal sealed record Aborted(Branch Branch);

/// <summary>A transaction waits for others: for a claim in a document, or else for the stated reason.</summary>
internal sealed record Blocked(Branch Waiter, IReadOnlyList<Blocker> Blockers, string? Document, Claim? Claim, string? Why = null);

internal sealed record Unblocked(Branch Waiter);

/// <summary>Answered with the current <see cref="Blocked"/> reports.</summary>
internal sealed record ListWaits;

/// <summary>Answered with itself, once everything sent before it has been handled.</summary>
internal sealed record Ping;

/// <summary>Asks a subtree actor for its table before it stops.</summary>
internal sealed record Surrender;

internal sealed record Surrendered(List<ClaimEntry> Entries);

/// <summary>Answered with the number of a document's subtree actors.</summary>
internal sealed record CountSubtrees;

/// <summary>Answered with the current <see cref="Epoch"/>, after recovery if there is none.</summary>
internal sealed record StartEpoch;

/// <summary>Answered with a <see cref="CoordinatorSlot"/>.</summary>
internal sealed record NewCoordinator;

/// <summary>Answered with the document actor for a name, whether or not such a document exists.</summary>
internal sealed record FindOwner(string Document);

/// <summary>Has the epoch stop the owners of documents that are neither loaded nor in use, and has such an owner stop.</summary>
internal sealed record Passivate;

internal sealed record LogRecovered;

internal sealed record LogStopped(Exception? Failure);

/// <summary>Answered with itself, after the last sync and a checkpoint.</summary>
internal sealed record Close;
