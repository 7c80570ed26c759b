namespace ActorXml;

/// <summary>A transaction that has begun and not ended.</summary>
public sealed record RunningTransaction
{
    internal RunningTransaction(string name, IReadOnlyList<TransactionWait> waitsFor) => (Name, WaitsFor) = (name, waitsFor);

    /// <summary>The name from its options, or one made from its number.</summary>
    public string Name { get; }

    /// <summary>The transactions in its way. Empty if it is not waiting.</summary>
    public IReadOnlyList<TransactionWait> WaitsFor { get; }

    /// <summary>One line, with each wait and its reason.</summary>
    public override string ToString() => WaitsFor.Count == 0 ? $"{Name} is running" : $"{Name} waits for {string.Join(", ", WaitsFor)}";
}
