// A partition's own wait graph ends the deadlocks inside it. A cycle through several partitions crosses over in a
// transaction with two branches, at least one of which was not its first. So a partition looks further only while such a
// branch waits or is waited for: it collects every partition's waits and has the youngest member of each cycle aborted.
// The waits are not of one instant, so a cycle may be reported that has just dissolved. That costs one retry.

using ActorXml.Core.Protocols;

namespace ActorXml.Cluster;

/// <summary>A transaction that waits in a partition, or without a name a junction of its wait graph, and those in its way.</summary>
internal sealed record Wait(long Transaction, long Seniority, int Partition, string? Name, long[] Blockers);

internal sealed class DeadlockFinder
{
    private const int FirstPauseMilliseconds = 10, LongestPauseMilliseconds = 320;

    private readonly Partition _partition;
    private readonly PartitionEpoch _epoch;
    private int _isLooking, _changes;

    public DeadlockFinder(Partition partition, PartitionEpoch epoch)
    {
        (_partition, _epoch) = (partition, epoch);
        epoch.Engine.Events.WaitsChanged += () =>
        {
            Interlocked.Increment(ref _changes);
            if (Interlocked.Exchange(ref _isLooking, 1) == 0)
                _ = LookAsync();
        };
    }

    /// <summary>The waits here, and the transactions among them whose wait may be part of a cycle through other partitions.</summary>
    public async Task<(List<Wait> Waits, HashSet<long> Suspects)> WaitsAsync()
    {
        var list = await _epoch.Actors.WaitListAsync().ConfigureAwait(false);
        var starts = _partition.Branches.Where(branch => branch.Session is { Link.Abortion: null } session && session.Engine == _epoch.Engine).DistinctBy(branch => branch.Session!.Id).ToDictionary(branch => branch.Session!.Id, branch => branch.Start);

        // Like a transaction, a junction needs a number that no other partition uses.
        var numbers = starts.ToDictionary(start => start.Key, start => start.Value.Transaction);
        var leadsElsewhere = starts.Where(start => !start.Value.IsFirst).Select(start => start.Key).ToHashSet();
        long[] BlockersOf(long waiter) => [.. list.Blockers[waiter].Where(blocker => numbers.ContainsKey(blocker.Transaction)).Select(blocker => numbers[blocker.Transaction])];
        bool MayCrossOver(long waiter) => leadsElsewhere.Contains(waiter) || list.Blockers[waiter].Exists(blocker => leadsElsewhere.Contains(blocker.Transaction));

        (List<Wait> Waits, HashSet<long> Suspects) found = ([], []);
        foreach (long junction in list.Junctions)
        {
            numbers[junction] = Random.Shared.NextInt64();
            found.Waits.Add(new(numbers[junction], 0, _partition.Number, null, BlockersOf(junction)));
            if (MayCrossOver(junction))
                leadsElsewhere.Add(junction);
        }

        foreach (long id in list.Waits.Select(wait => wait.Waiter.Id))
        {
            if (!starts.TryGetValue(id, out var waiter))
                continue;
            found.Waits.Add(new(waiter.Transaction, waiter.Attempt.Seniority, _partition.Number, waiter.Options?.Name ?? $"transaction {waiter.Transaction:x}", BlockersOf(id)));
            if (MayCrossOver(id))
                found.Suspects.Add(waiter.Transaction);
        }

        return found;
    }

    private async Task LookAsync()
    {
        HashSet<long> before = [];
        for (int pause = FirstPauseMilliseconds, seen = 0; !_epoch.IsOver;)
        {
            await Task.Delay(pause).ConfigureAwait(false);
            int changes = Volatile.Read(ref _changes);
            (pause, seen) = (changes == seen ? Math.Min(pause * 2, LongestPauseMilliseconds) : FirstPauseMilliseconds, changes);
            var suspects = (await WaitsAsync().ConfigureAwait(false)).Suspects;
            if (suspects.Overlaps(before))
                await BreakCyclesAsync().ConfigureAwait(false);
            before = suspects;
            if (suspects.Count > 0)
                continue;
            Interlocked.Exchange(ref _isLooking, 0);
            if (Volatile.Read(ref _changes) == seen || Interlocked.Exchange(ref _isLooking, 1) != 0)
                return;
        }
    }

    private async Task BreakCyclesAsync()
    {
        var node = _partition.Node;
        var all = await node.WaitsAsync().ConfigureAwait(false);
        var waits = all.Where(wait => wait.Name is not null).ToLookup(wait => wait.Transaction);
        var graph = new WaitGraph();
        foreach (var junction in all.Where(wait => wait.Name is null))
            graph.AddJunction(junction.Transaction, junction.Blockers);
        foreach (var waiter in waits.OrderBy(waiter => waiter.Key))
        {
            foreach (var deadlock in graph.Add(waiter.Key, [.. waiter.SelectMany(wait => wait.Blockers)], waiter.First().Seniority))
            {
                var cycle = deadlock.Cycle.Where(waits.Contains).Select(member => waits[member].First()).ToList();
                string detail = string.Join("; ", cycle.Select((wait, index) => $"{wait.Name} waits for {cycle[(index + 1) % cycle.Count].Name} in partition {wait.Partition}"));
                foreach (var wait in waits[deadlock.Victim])
                    _ = node.CallOnceAsync(wait.Partition, new BreakDeadlock(deadlock.Victim, detail));
            }
        }
    }
}
