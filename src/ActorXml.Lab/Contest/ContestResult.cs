using ActorXml.Core.Protocols;

namespace ActorXml.Lab.Contest;

/// <summary>A protocol at a lock depth, which is null for a protocol that has none.</summary>
internal sealed record Entrant(Protocol Protocol, int? LockDepth)
{
    /// <summary>Each protocol at each depth, or once if no depth affects it.</summary>
    public static List<Entrant> Of(IEnumerable<Protocol> protocols, IReadOnlyList<int> depths) =>
    [
        .. protocols.SelectMany(protocol => new ProtocolChoice(protocol).Create() is HierarchicalLocking ? depths.Select(depth => new Entrant(protocol, depth)) : [new(protocol, null)]),
    ];

    public override string ToString() => LockDepth is null ? $"{Protocol}" : $"{Protocol} at depth {LockDepth}";
}

/// <summary>What every run of a contest has in common.</summary>
/// <param name="Clients">The transactions that run at any time.</param>
/// <param name="Seconds">How long each run is measured.</param>
/// <param name="ThinkMilliseconds">The length of each pause inside a transaction.</param>
/// <param name="Skew">The power of the random number that picks a topic, and a book in it. With 1 all are alike; with 3 a tenth get nearly half of the visits.</param>
internal sealed record ContestRules(int Clients, double Seconds, int ThinkMilliseconds, int Skew)
{
    /// <summary>Lets the queues form before anything is counted.</summary>
    public double WarmUpSeconds => Seconds / 2;
}

/// <summary>
/// What was measured in one run. Aborts include deadlocks. A latency reaches from a transaction's first attempt to its commit,
/// and is null if none committed. Waiting is the share of the clients' time outside their pauses, and CPU is of all cores.
/// </summary>
internal sealed record Score(
    double CommitsPerSecond, double AbortsPerSecond, double DeadlocksPerSecond, double? MedianMilliseconds, double? P95Milliseconds,
    double WaitingPercent, double CpuPercent, IReadOnlyDictionary<string, long> CommitsByType);

internal sealed record RunResult(Entrant Entrant, Score Score, IReadOnlyList<string> Faults);

internal sealed record ContestResult(ContestRules Rules, long Nodes, long Bytes, string Machine, IReadOnlyList<RunResult> Runs);
