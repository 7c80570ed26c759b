namespace ActorXml;

/// <summary>One try at a transaction, and what ties it to the tries before it.</summary>
/// <param name="Run">The same for all attempts of one <c>RunAsync</c>. 0 if no other can follow.</param>
/// <param name="Closure">The same for all runs of one closure's code in one process. 0 if there is no closure.</param>
/// <param name="Losses">How many attempts were aborted.</param>
/// <param name="Seniority">Higher for a transaction that first began earlier.</param>
internal sealed record Attempt(long Run, long Closure, int Losses, long Seniority)
{
    private static readonly long Process = Random.Shared.NextInt64();

    // To find a closure's method takes reflection, and most attempts are never asked.
    private Delegate? _code;

    public long Closure { get => _code is null ? field : Process ^ _code.Method.GetHashCode(); } = Closure;

    private static long SeniorityNow => long.MaxValue - DateTime.UtcNow.Ticks;

    /// <summary>For a transaction that nobody runs again.</summary>
    public static Attempt Only() => new(0, 0, 0, SeniorityNow);

    public static Attempt FirstOf(Delegate closure, int maxAttempts) => new(maxAttempts > 1 ? Random.Shared.NextInt64() | 1 : 0, 0, 0, SeniorityNow) { _code = closure };
}
