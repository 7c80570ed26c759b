using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>How the actors know a transaction, and where they answer it.</summary>
/// <param name="id">Its number in this engine.</param>
/// <param name="coordinator">The only actor that may end it.</param>
/// <param name="givenName">The name from its options.</param>
/// <param name="attempt">The attempt that it is, unless the engine has begun it for its own ends.</param>
internal sealed class TransactionRef(long id, IActorRef coordinator, string? givenName = null, Attempt? attempt = null)
{
    private TransactionAbortedException? _abortion;

    public long Id => id;

    public IActorRef Coordinator => coordinator;

    public string Name => givenName ?? $"transaction {id}";

    /// <summary>Decides who survives a deadlock. 0 on a first attempt.</summary>
    public long Seniority => attempt?.Losses > 0 ? attempt.Seniority : 0;

    /// <summary>The code that it runs, or 0.</summary>
    public long Closure => attempt?.Closure ?? 0;

    /// <summary>
    /// The first abort that anyone has asked for. It is set before the transaction loses any protection, because a call that
    /// earlier grants cover sends no message, and would otherwise go on reading while the abort is on its way.
    /// </summary>
    public TransactionAbortedException? Abortion => Volatile.Read(ref _abortion);

    /// <summary>Asks for an abort. It comes too late if the coordinator has handed the commit to the log.</summary>
    public void Abort(TransactionAbortedException why)
    {
        if (NoteAbort(why) == why)
            Coordinator.Tell(new Abort(Id, why), ActorRefs.NoSender);
    }

    /// <summary>Gives the first.</summary>
    public TransactionAbortedException NoteAbort(TransactionAbortedException why) => Interlocked.CompareExchange(ref _abortion, why, null) ?? why;
}

/// <summary>A message for a coordinator. Coordinators are reused, so it names its transaction, and is dropped if that has ended.</summary>
internal interface ITransactionMessage : INoSerializationVerificationNeeded
{
    long Transaction { get; }
}

/// <summary>Claims on their way through a document's owners. The last owner sends the request back to the coordinator.</summary>
internal abstract class OwnerRequest(TransactionRef from, string document, int step, List<Claim> claims) : ClaimBatch(from.Id, step, claims), ITransactionMessage
{
    public TransactionRef From => from;

    public string Document => document;

    public bool IsGranted => Next == Claims.Count;
}

/// <summary>Asks for a batch of accesses: those of a query or a read, or the lock on a document's name.</summary>
internal sealed class Lock(TransactionRef from, string document, int step, List<Claim> claims) : OwnerRequest(from, document, step, claims);

/// <summary>Asks for a step along a pointer. The owner that grants the last claim takes the step, and answers with the node.</summary>
internal sealed class Traverse(TransactionRef from, string document, int step, List<Claim> claims, NodeStep asked) : OwnerRequest(from, document, step, claims)
{
    /// <summary>With the node that the caller has found, and that the claims are for.</summary>
    public NodeStep Asked => asked;

    /// <summary>With the node that is there once they are granted. Null if the owner could not tell.</summary>
    public NodeStep? Taken { get; set; }
}

/// <summary>Brings edits, which join the coordinator's write set once their claims are granted.</summary>
internal sealed class Modify(TransactionRef from, string document, int step, List<Claim> claims, EditBatch edits, long churn) : OwnerRequest(from, document, step, claims)
{
    public EditBatch Edits => edits;

    /// <summary>By how many nodes they grow or shrink the owner's subtree at most.</summary>
    public long Churn => churn;
}

/// <summary>A question for the commit order, by way of the coordinator. It is answered with <see cref="Proceed"/>.</summary>
internal sealed record AskOrder(TransactionRef From, OrderQuestion Question) : ITransactionMessage
{
    public long Transaction => From.Id;
}

internal sealed record Proceed(long Transaction, IReadOnlyList<MarkedEdits>? Visible) : ITransactionMessage;

// These five are the methods of TransactionState that have the same names.
internal sealed record Commit(long Transaction, List<FinalChange> Changes, OrderQuestion? Leave) : ITransactionMessage;

internal sealed record Vote(long Transaction, List<FinalChange> Changes) : ITransactionMessage;

internal sealed record VoteCounted(long Transaction, ActorXmlException? Refusal) : ITransactionMessage;

internal sealed record Decide(long Transaction, long? Decision, IReadOnlyList<DocumentChange>? Recovered = null) : ITransactionMessage;

internal sealed record Abort(long Transaction, TransactionAbortedException Why) : ITransactionMessage;

/// <summary>Ends a transaction's claims at an owner, or its place in the commit order.</summary>
internal sealed record Release(long Transaction, bool Committed) : INoSerializationVerificationNeeded;

/// <summary>A transaction waits for others: for a claim in a document, or else for the stated reason.</summary>
internal sealed record Blocked(TransactionRef Waiter, IReadOnlyList<Blocker> Blockers, string? Document, Claim? Claim, string? Why = null) : INoSerializationVerificationNeeded;

internal sealed record Unblocked(long Waiter) : INoSerializationVerificationNeeded;

/// <summary>Makes a junction of the wait graph, or replaces its blockers.</summary>
internal sealed record StandsFor(long Junction, IReadOnlyList<Blocker> Blockers) : INoSerializationVerificationNeeded;

/// <summary>Adds to the blockers of a transaction or a junction.</summary>
internal sealed record AlsoWaitsFor(long Waiter, IReadOnlyList<Blocker> Blockers) : INoSerializationVerificationNeeded;

internal sealed record Dissolved(long Junction) : INoSerializationVerificationNeeded;

/// <summary>Answered with a <see cref="WaitList"/>.</summary>
internal sealed record ListWaits : INoSerializationVerificationNeeded;

/// <summary>Asks a subtree actor for its table before it stops.</summary>
internal sealed record Surrender : INoSerializationVerificationNeeded;

internal sealed record Surrendered(List<ClaimEntry> Entries) : INoSerializationVerificationNeeded;

/// <summary>Answered with the number of a document's subtree actors.</summary>
internal sealed record CountSubtrees : INoSerializationVerificationNeeded;

/// <summary>Has the supervisor start the actor for a request's document, whether or not that exists, and send the request back.</summary>
internal sealed record StartOwner(OwnerRequest Request) : INoSerializationVerificationNeeded;

/// <summary>Has the epoch stop the owners of documents that are neither loaded nor in use, and has such an owner stop.</summary>
internal sealed record Passivate : INoSerializationVerificationNeeded;
