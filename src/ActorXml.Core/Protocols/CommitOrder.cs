using ActorXml.Core.Transactions;

namespace ActorXml.Core.Protocols;

/// <summary>
/// The store-wide part of a protocol, which the ordering actor keeps. A transaction has one question open at a time, and
/// hears the answer through the observer, at once or when others have moved on. This order lets everyone go on at once.
/// </summary>
internal class CommitOrder(IOrderObserver observer)
{
    protected IOrderObserver Observer => observer;

    /// <summary>Asks to begin.</summary>
    public virtual void Join(long transaction, Admission admission) => observer.Proceed(transaction);

    /// <summary>Asks what follows from the marks that an operation met.</summary>
    public virtual void Resolve(long transaction, IReadOnlyList<Conflict> conflicts) => observer.Proceed(transaction);

    /// <summary>Tells that every step up to this one is final, and what this one changed.</summary>
    public virtual void Settle(long transaction, int step, IReadOnlyList<MarkedEdits> edits) => observer.Proceed(transaction);

    /// <summary>Asks to hear once nothing that the transaction has seen can still be rolled back.</summary>
    public virtual void Confirm(long transaction) => observer.Proceed(transaction);

    /// <summary>Asks for leave to enter the log. After that leave the transaction is before all that remain.</summary>
    public virtual void Commit(long transaction, bool writes) => observer.Proceed(transaction);

    public virtual void End(long transaction, bool committed)
    {
    }
}

/// <summary>A call on the <see cref="CommitOrder"/>, as a message holds it.</summary>
internal abstract record OrderQuestion
{
    public sealed record Join(Admission Admission) : OrderQuestion;

    public sealed record Resolve(string Document, IReadOnlyList<Conflict> Conflicts) : OrderQuestion;

    public sealed record Settle(int Step, IReadOnlyList<MarkedEdits> Edits) : OrderQuestion;

    public sealed record Confirm : OrderQuestion;

    public sealed record Commit(bool Writes) : OrderQuestion;
}

/// <summary>What a transaction says of itself when it begins.</summary>
/// <param name="HasTurn">It has lost so often that it must not lose again.</param>
/// <param name="Declared">What it will do, if it says.</param>
internal sealed record Admission(bool HasTurn, Declaration? Declared = null);

/// <summary>Hears a commit order's decisions. It must not call back.</summary>
internal interface IOrderObserver
{
    /// <summary>Answers the open question. The edits, if given, replace those of others that the transaction saw so far.</summary>
    void Proceed(long transaction, IReadOnlyList<MarkedEdits>? visible = null);

    void Waits(long transaction, IReadOnlyCollection<long> others, string why);

    /// <summary>A transaction that waits has one more to wait for.</summary>
    void AlsoWaits(long transaction, long other);

    void Abort(long transaction, AbortReason reason, long other, string detail);

    /// <summary>A conflict put one transaction before another.</summary>
    void Ordered(long before, long after, Conflict cause);
}
