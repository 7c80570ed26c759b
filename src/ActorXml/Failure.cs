namespace ActorXml;

/// <summary>The failures that several parts report in the same words.</summary>
internal static class Failure
{
    public static TransactionAbortedException Unavailable(string why = "the store closed, or restarted after a failure") => new(AbortReason.Unavailable, why);

    public static TransactionAbortedException Cancelled() => new(AbortReason.Cancelled, "a call was cancelled");

    public static TransactionAbortedException RolledBack() => new(AbortReason.Cancelled, "it was rolled back");

    public static ActorXmlException TransactionEnded() => new("The transaction has ended. Its nodes can only be used until it commits or rolls back.");

    public static ActorXmlException NodeOutsideTransaction() => new("A transaction's node cannot be used in a query on a snapshot.");

    public static ActorXmlException WorkEnded(string author) => new($"This handle on {author}'s work has ended: it has committed, aborted or been disposed. Call CooperateAsync again.");

    public static TransactionAbortedException WorkAborted(string author) => new(AbortReason.Cancelled, $"{author}'s work was aborted");
}
