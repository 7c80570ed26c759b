using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Protocols;

/// <summary>
/// The seam between the engine and a protocol. A protocol turns accesses into claims on the owners' tables, may keep a
/// <see cref="CommitOrder"/>, and gives each transaction a <see cref="TransactionProtocol"/>. Nothing outside this folder
/// asks which protocol it is.
/// </summary>
internal abstract class ConcurrencyControl
{
    public Thresholds Thresholds { get; init; } = Thresholds.Default;

    public virtual bool SupportsRepeatableRead => false;

    public virtual bool SupportsDeclarations => false;

    /// <summary>After this many aborts, a transaction runs with nobody beside it who could make it lose again.</summary>
    public virtual int LossesBeforeTurn => int.MaxValue;

    /// <summary>How many later commits a state must lead to. Under claims, looking at them only saves running an operation again.</summary>
    public virtual long CommitsInReach => CommitLink.Stretch;

    /// <summary>What an explanation says over its list of claims, if they are not taken.</summary>
    public virtual string? InPlaceOfLocks => null;

    /// <summary>Whether a transaction may append to a list beside others, leaving its place there to the order of the commits.</summary>
    public virtual bool AppendsCommute(bool hasLost) => false;

    /// <param name="losses">How many attempts at the transaction were aborted.</param>
    public virtual TransactionProtocol Begin(int losses) => new(hasTurn: losses >= LossesBeforeTurn);

    public abstract IClaimPlanner NewPlanner(Isolation isolation);

    public virtual IClaimPlanner NewExplainingPlanner() => NewPlanner(Isolation.Serializable);

    public virtual CommitOrder NewOrder(IOrderObserver observer) => new(observer);
}

/// <summary>
/// Remembers what one transaction holds in one document, and says what more an operation needs. It counts a claim as held
/// once it has planned it, which is safe because a claim that is not granted ends the transaction.
/// </summary>
internal interface IClaimPlanner
{
    /// <summary>Appends the missing claims, ancestors first. True if they were taken from the document's content and not just from the accesses.</summary>
    bool Plan(ReadOnlySpan<Access> accesses, DocumentReader view, List<Claim> claims);

    void BeginOperation()
    {
    }

    /// <summary>Forgets all that it holds, to serve another transaction. False if a new planner would be the better one.</summary>
    bool TryReset() => false;
}
