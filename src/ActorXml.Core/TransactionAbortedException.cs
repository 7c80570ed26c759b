namespace ActorXml;

/// <summary>Why a transaction was aborted.</summary>
public enum AbortReason
{
    /// <summary>It and others were waiting for each other.</summary>
    Deadlock,

    /// <summary>It conflicted with another transaction in a way that no serial order allows.</summary>
    Conflict,

    /// <summary>It had seen uncommitted work of a transaction that then aborted.</summary>
    Cascade,

    /// <summary>It made no call for longer than the idle timeout.</summary>
    Abandoned,

    /// <summary>One of its calls was cancelled while it waited.</summary>
    Cancelled,

    /// <summary>The store closed, or a part of it failed.</summary>
    Unavailable,
}

/// <summary>The transaction has ended and none of its changes happened. It is safe to run it again.</summary>
public sealed class TransactionAbortedException : ActorXmlException
{
    private readonly Lazy<string> _detail;

    /// <summary>Creates the exception from a reason and a sentence that explains it.</summary>
    public TransactionAbortedException(AbortReason reason, string detail)
        : this(reason, new Lazy<string>(detail))
    {
    }

    // Most aborts are retried unread, and naming nodes means reading the document.
    internal TransactionAbortedException(AbortReason reason, Lazy<string> detail)
        : base("") => (Reason, _detail) = (reason, detail);

    /// <summary>Why it was aborted.</summary>
    public AbortReason Reason { get; }

    /// <inheritdoc/>
    public override string Message => $"The transaction was aborted ({Reason}): {_detail.Value}.";

    internal string Detail => _detail.Value;

    /// <summary>A fresh exception for the same abort, as each throw has its own stack trace.</summary>
    internal TransactionAbortedException Again() => new(Reason, _detail);
}
