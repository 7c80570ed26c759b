using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Protocols;

/// <summary>
/// The seam between the engine and a protocol. A protocol turns accesses into claims on the owners' tables, may put
/// transactions into a commit order, and may have them read a snapshot that is validated. Nothing outside this folder
/// asks which protocol it is.
/// </summary>
internal abstract class ConcurrencyControl
{
    public const int DefaultMaxReadsPerOperation = 2000;

    /// <summary>With more reads than this, one operation reads the subtree around them instead.</summary>
    public int MaxReadsPerOperation { get; init; } = DefaultMaxReadsPerOperation;

    public virtual bool SupportsRepeatableRead => false;

    /// <summary>Whether a transaction reads the state that it began in, unprotected by claims, and is validated against later commits.</summary>
    public virtual bool ReadsSnapshot => false;

    /// <summary>Whether a snapshot is validated at each operation, and not just at commit. Only a benchmark turns it off.</summary>
    public bool ValidatesEachOperation { get; init; } = true;

    /// <summary>After this many aborts, a transaction runs with nobody beside it who could make it lose again.</summary>
    public virtual int LossesBeforeTurn => int.MaxValue;

    /// <summary>Whether <see cref="NewOrder"/> gives one.</summary>
    public virtual bool HasOrder => false;

    /// <summary>Whether a transaction may append to a list beside others, leaving its place there to the order of the commits.</summary>
    public virtual bool AppendsCommute(bool hasLost) => false;

    public abstract IClaimPlanner NewPlanner(Isolation isolation);

    public virtual ICommitOrder? NewOrder(IOrderObserver observer) => null;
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
