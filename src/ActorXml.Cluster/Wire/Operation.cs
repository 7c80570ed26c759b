namespace ActorXml.Cluster;

/// <summary>What a partition can be asked. The numbers go over the wire, so every node needs the same list.</summary>
internal enum Operation : byte
{
    // Of the partition, outside any transaction.
    Names,
    Snapshot,
    Versions,
    Size,
    BackUp,
    Check,
    Transactions,
    Waits,
    BreakDeadlock,
    Changes,
    Work,
    EndLease,

    // Of a transaction's branch.
    Open,
    Declare,
    ReadAll,
    LockDocument,
    Content,
    Install,
    Drop,
    List,
    Node,
    CheckEdits,
    Commit,
    Withdraw,
    Rollback,

    // The steps of a commit that spans partitions.
    Order,
    Prepare,
    Validate,
    Finish,
}

/// <summary>What a partition is told with a transaction's first call to it.</summary>
/// <param name="Transaction">Random, and new for each attempt.</param>
/// <param name="Seniority">Higher for a transaction that first began earlier.</param>
/// <param name="Losses">How many attempts were aborted.</param>
/// <param name="IsFirst">Whether the transaction has no other branch yet.</param>
/// <param name="Protocol">The caller's, which must be the partition's too.</param>
/// <param name="Options">Its isolation, name and author.</param>
internal sealed record BranchStart(long Transaction, long Seniority, int Losses, bool IsFirst, Protocol Protocol, TransactionOptions Options)
{
    /// <summary>Whether it is a cooperative step, which is opened, used and committed like a branch.</summary>
    public bool IsStep { get; init; }

    /// <summary>The same for all attempts of one <c>RunAsync</c>, and otherwise 0.</summary>
    public long Run { get; init; }

    /// <summary>The same for all runs of one closure's code on one node.</summary>
    public long Closure { get; init; }
}

[Flags]
internal enum BranchState
{
    None = 0,
    HasChanges = 1,

    /// <summary>It has edited a document that must be valid when it commits, or has appended to a list.</summary>
    NeedsCheck = 2,

    /// <summary>Calls are held back, which go with the next one and may have to wait for locks.</summary>
    HoldsCalls = 4,
}

/// <summary>One transaction's work in one partition, on this node or another.</summary>
internal interface IBranch
{
    BranchState State { get; }

    Task<object?> CallAsync(Operation operation, object?[] arguments, CancellationToken cancellationToken = default);
}
