namespace ActorXml;

/// <summary>How one transaction runs.</summary>
public sealed record TransactionOptions
{
    internal static TransactionOptions Default { get; } = new();

    /// <summary>What it is protected from.</summary>
    public Isolation Isolation { get; init; } = Isolation.Serializable;

    /// <summary>How often <c>RunAsync</c> runs the closure before it lets an abort through.</summary>
    public int MaxAttempts { get; init; } = 1000;

    /// <summary>Stands for the transaction in messages, such as a deadlock's.</summary>
    public string? Name { get; init; }
}
