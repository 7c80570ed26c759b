namespace ActorXml.Core.Protocols;

/// <summary>A cycle of waiting transactions, and the one whose abort ends it.</summary>
internal sealed record Deadlock(long Victim, IReadOnlyList<long> Cycle);

/// <summary>Who waits for whom. It never holds a cycle, so a new one must pass through the wait that is being added.</summary>
internal sealed class WaitGraph
{
    private readonly Dictionary<long, (long[] Blockers, long Seniority)> _waits = [];

    /// <summary>
    /// Sets whom a transaction waits for. The victim of a cycle is the transaction that closes it, unless that has more
    /// seniority than another member: then the oldest of the transactions that keep being retried can never lose.
    /// </summary>
    public List<Deadlock> Add(long waiter, long[] blockers, long seniority = 0)
    {
        _waits[waiter] = (blockers, seniority);
        var deadlocks = new List<Deadlock>();
        while (_waits.ContainsKey(waiter) && CycleThrough(waiter) is { } cycle)
        {
            long victim = cycle.MinBy(member => _waits[member].Seniority);
            deadlocks.Add(new(victim, cycle));
            _waits.Remove(victim);
        }

        return deadlocks;
    }

    public void Remove(long waiter) => _waits.Remove(waiter);

    /// <summary>The shortest cycle, starting with the waiter.</summary>
    private List<long>? CycleThrough(long waiter)
    {
        var cameFrom = new Dictionary<long, long>();
        var frontier = new Queue<long>([waiter]);
        while (frontier.TryDequeue(out long current))
        {
            foreach (long blocker in _waits[current].Blockers)
            {
                if (blocker == waiter)
                {
                    List<long> cycle = [current];
                    while (cycle[0] != waiter)
                        cycle.Insert(0, cameFrom[cycle[0]]);
                    return cycle;
                }

                if (_waits.ContainsKey(blocker) && cameFrom.TryAdd(blocker, current))
                    frontier.Enqueue(blocker);
            }
        }

        return null;
    }
}
