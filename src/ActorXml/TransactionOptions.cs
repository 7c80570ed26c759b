namespace ActorXml;

/// <summary>How one transaction runs.</summary>
public sealed record TransactionOptions
{
    internal static TransactionOptions Default { get; } = new();

    /// <summary>What it is protected from.</summary>
    public Isolation Isolation { get; init; } = Isolation.Serializable;

    /// <summary>How often <c>RunAsync</c> runs the closure before it lets an abort through.</summary>
    public int MaxAttempts { get; init; } = 1000;

    /// <summary>
    /// What it will do, under <see cref="Protocol.Optimistic"/>. It is then held back, before it does any work, until the
    /// earlier transactions whose declarations conflict with it have ended. It is validated all the same.
    /// </summary>
    public IReadOnlyList<DeclaredOperation>? Declared { get; init; }

    /// <summary>Stands for the transaction in messages, such as a deadlock's.</summary>
    public string? Name { get; init; }

    /// <summary>Who makes the changes, for the documents' history.</summary>
    public string? Author { get; init; }

    /// <summary>Whether its closure serves unrelated requests, as the server's does. One run then tells nothing of where the next will wait.</summary>
    internal bool HasSharedClosure { get; init; }
}
