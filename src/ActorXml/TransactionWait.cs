namespace ActorXml;

/// <summary>One transaction that another waits for.</summary>
public sealed record TransactionWait
{
    internal TransactionWait(string transaction, string reason) => (Transaction, Reason) = (transaction, reason);

    /// <summary>Its name.</summary>
    public string Transaction { get; }

    /// <summary>The lock or the order behind the wait.</summary>
    public string Reason { get; }

    /// <summary>The name, and the reason in brackets.</summary>
    public override string ToString() => $"{Transaction} ({Reason})";
}
