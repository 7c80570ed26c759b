using ActorXml.Core.Accesses;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Protocols;

/// <summary>
/// One transaction's protocol. The engine calls it at each point of the transaction's life, and does what it answers: null
/// means nothing to do. As it stands it is two-phase locking, where claims protect all that is read of the newest state.
/// </summary>
/// <param name="hasTurn">Whether the transaction has lost so often that it must not lose again.</param>
internal class TransactionProtocol(bool hasTurn)
{
    public bool HasTurn => hasTurn;

    public CommitStamp Stamp { get; } = new();

    /// <summary>Whether it would read past a commit that is decided but not in the log yet, where a claim would wait for it.</summary>
    public virtual bool ReadsPastVotes => false;

    /// <summary>Whether <see cref="StateToRead"/> may give a state that is older than the head.</summary>
    public virtual bool ReadsSnapshot => false;

    public virtual StoreState StateToRead(StoreState head) => head;

    /// <summary>The claims that take a document's name, or the list of documents, in one of the <see cref="DocumentModes"/>.</summary>
    public virtual List<Claim>? ClaimsOnName(LockMode mode) => [DocumentModes.Claim(mode)];

    /// <summary>What to ask before a document is read. Its answer is followed by <see cref="Admitted"/>.</summary>
    public virtual OrderQuestion? BeforeReading(Declaration? declared) => null;

    public virtual void Admitted(StoreState head)
    {
    }

    /// <summary>Notes an operation's accesses or, with none, that the document's existence was asked. Gives the conflict that aborts the transaction.</summary>
    public virtual string? NoteAccesses(string document, ReadOnlySpan<Access> accesses) => null;

    /// <summary>Notes that the documents were listed. Gives the conflict.</summary>
    public virtual string? NoteListing() => null;

    /// <summary>The conflict with the commits so far.</summary>
    public virtual string? Validate() => null;

    /// <summary>Whether changes that are not committed yet would be a conflict that no claim keeps out.</summary>
    public virtual bool IsAffectedBy(IReadOnlyList<DocumentChange> changes) => false;

    /// <summary>What to tell after an operation that claimed a write. The evaluation is null if the operation was refused.</summary>
    public virtual OrderQuestion? AfterWriting(int step, Evaluation? accepted) => null;

    public virtual OrderQuestion? BeforeCommit(bool writes) => null;

    /// <summary>Whether a branch of a commit across partitions asks <see cref="BeforeCommit"/> before any branch votes.</summary>
    public virtual bool NeedsLeaveToVote(bool writes) => false;
}

/// <summary>A transaction that takes a place in the commit order when it first reads, and needs leave to commit.</summary>
internal abstract class OrderedTransaction(bool hasTurn) : TransactionProtocol(hasTurn)
{
    private bool _hasJoined;

    public override OrderQuestion? BeforeReading(Declaration? declared)
    {
        if (_hasJoined)
            return null;
        _hasJoined = true;
        return new OrderQuestion.Join(new(HasTurn, declared));
    }

    public override OrderQuestion? BeforeCommit(bool writes) => _hasJoined ? new OrderQuestion.Commit(writes) : null;
}
