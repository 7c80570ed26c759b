using System.Runtime.InteropServices;

namespace ActorXml.Core.Protocols;

/// <summary>A cycle of waits, which starts with a transaction and includes the junctions on the way, and the transaction whose abort ends it.</summary>
internal sealed record Deadlock(long Victim, IReadOnlyList<long> Cycle);

/// <summary>Who waits for whom. It never holds a cycle, so a new one must pass through the waits that are being added.</summary>
internal sealed class WaitGraph
{
    private const int FirstSearchSteps = 256;

    // A junction has no seniority.
    private readonly Dictionary<long, (List<long> Blockers, long? Seniority)> _waits = [];
    private readonly Dictionary<long, HashSet<long>> _waitersOf = [];

    /// <summary>The waits that searches have followed so far.</summary>
    public long Steps { get; private set; }

    /// <summary>
    /// Sets whom a transaction waits for. The victim of a cycle is the transaction that closes it, unless that has more
    /// seniority than another member: then the oldest of the transactions that keep being retried can never lose.
    /// </summary>
    public List<Deadlock> Add(long waiter, long[] blockers, long seniority = 0) => Set(waiter, blockers, seniority);

    /// <summary>Sets whom a junction stands for. A cycle counts as closed by the transaction that waits for the junction.</summary>
    public List<Deadlock> AddJunction(long junction, long[] blockers) => Set(junction, blockers, null);

    /// <summary>Gives a waiter or a junction more blockers, if it is still there.</summary>
    public List<Deadlock> Extend(long waiter, long[] blockers) => _waits.ContainsKey(waiter) ? Link(waiter, blockers, blockers) : [];

    public void Remove(long waiter)
    {
        if (!_waits.Remove(waiter, out var wait))
            return;
        foreach (long blocker in wait.Blockers)
        {
            var waiters = _waitersOf[blocker];
            waiters.Remove(waiter);
            if (waiters.Count == 0)
                _waitersOf.Remove(blocker);
        }
    }

    /// <summary>A blocker that the waiter could reach already closes no cycle, which spares a search when someone leaves the middle of a queue.</summary>
    private List<Deadlock> Set(long waiter, long[] blockers, long? seniority)
    {
        long[] unreached = blockers;
        if (_waits.TryGetValue(waiter, out var old))
        {
            List<long> ways = [waiter, .. old.Blockers.Where(blocker => _waits.TryGetValue(blocker, out var wait) && wait.Seniority is null)];
            unreached = Array.FindAll(blockers, blocker => !_waitersOf.TryGetValue(blocker, out var waiters) || !ways.Exists(waiters.Contains));
            Remove(waiter);
        }

        _waits[waiter] = (new(blockers.Length), seniority);
        return Link(waiter, blockers, unreached);
    }

    private List<Deadlock> Link(long waiter, long[] blockers, long[] unreached)
    {
        var (wait, deadlocks) = (_waits[waiter], new List<Deadlock>());
        foreach (long blocker in blockers)
        {
            if ((CollectionsMarshal.GetValueRefOrAddDefault(_waitersOf, blocker, out _) ??= []).Add(waiter))
                wait.Blockers.Add(blocker);
        }

        while (_waits.ContainsKey(waiter) && CycleThrough(waiter, unreached) is { } cycle)
        {
            int closer = wait.Seniority is null ? cycle.FindLastIndex(member => _waits[member].Seniority is not null) : 0;
            cycle = [.. cycle[closer..], .. cycle[..closer]];
            long victim = cycle.MinBy(member => _waits[member].Seniority);
            deadlocks.Add(new(victim, cycle));
            Remove(victim);
        }

        return deadlocks;
    }

    /// <summary>
    /// The shortest cycle, starting with the waiter. Few wait for the tail of a long queue, and its head waits for few,
    /// so the search goes forwards and backwards by turns, and takes about as long as the shorter way.
    /// </summary>
    private List<long>? CycleThrough(long waiter, long[] newBlockers)
    {
        if (!_waitersOf.TryGetValue(waiter, out var waiters) || !Array.Exists(newBlockers, _waits.ContainsKey))
            return null;
        for (long steps = FirstSearchSteps; ; steps *= 4)
        {
            if (TrySearch(waiter, newBlockers, node => _waits[node].Blockers, waiters.Contains, steps, out var path))
                return path is null ? null : [waiter, .. Enumerable.Reverse(path)];
            if (TrySearch(waiter, waiters, WaitersOf, node => WaitersOf(node).Contains(waiter), steps, out path))
                return path is null ? null : [waiter, .. path];
        }
    }

    private IEnumerable<long> WaitersOf(long blocker) => _waitersOf.GetValueOrDefault(blocker) ?? Enumerable.Empty<long>();

    /// <summary>Breadth first. The path leads from the goal back to one of the first nodes. False if the steps ran out.</summary>
    private bool TrySearch(long start, IEnumerable<long> first, Func<long, IEnumerable<long>> next, Func<long, bool> isGoal, long steps, out List<long>? path)
    {
        path = null;
        var cameFrom = new Dictionary<long, long>();
        for (var frontier = new Queue<long>([start]); frontier.TryDequeue(out long current);)
        {
            foreach (long node in current == start ? first : next(current))
            {
                Steps++;
                if (--steps < 0)
                    return false;
                if (!_waits.ContainsKey(node) || !cameFrom.TryAdd(node, current))
                    continue;
                frontier.Enqueue(node);
                if (!isGoal(node))
                    continue;
                for (path = [node]; cameFrom[path[^1]] != start;)
                    path.Add(cameFrom[path[^1]]);
                return true;
            }
        }

        return true;
    }
}
