using System.Collections.Immutable;
using System.Globalization;
using Akka.Actor;
using Akka.Cluster.Sharding;
using Allocations = System.Collections.Immutable.IImmutableDictionary<Akka.Actor.IActorRef, System.Collections.Immutable.IImmutableList<string>>;

namespace ActorXml.Cluster;

/// <summary>Spreads the partitions evenly, but over only those nodes that can use the database. To Akka, one that has lost it is still a sound member.</summary>
internal sealed class PartitionSpread(ActorSystem system) : IStartableAllocationStrategy
{
    private readonly IShardAllocationStrategy _evenly = ShardAllocationStrategy.LeastShardAllocationStrategy(absoluteLimit: 4, relativeLimit: 1);
    private volatile ImmutableHashSet<IActorRef> _cutOff = [];
    private HashSet<(IActorRef Region, int Partition)> _suspects = [];

    public void Start() => ((IActorSystemDependentAllocationStrategy)_evenly).Start(system);

    public Task<IActorRef> AllocateShard(IActorRef requester, string shardId, Allocations currentShardAllocations) =>
        _evenly.AllocateShard(requester, shardId, currentShardAllocations.RemoveRange(_cutOff) is { Count: > 0 } usable ? usable : currentShardAllocations);

    public async Task<IImmutableSet<string>> Rebalance(Allocations currentShardAllocations, IImmutableSet<string> rebalanceInProgress)
    {
        async Task<(IActorRef Region, Presence? Presence)> AskAsync(IActorRef region) => (region, await PresenceActor.AskAsync(system, region.Path.Address).ConfigureAwait(false));
        var regions = await Task.WhenAll(currentShardAllocations.Keys.Select(AskAsync)).ConfigureAwait(false);

        // If the database itself is away, no move would help.
        bool hasDatabase = Array.Exists(regions, each => each.Presence?.Fitness == Fitness.Sound);
        var cutOff = _cutOff = hasDatabase ? [.. regions.Where(each => each.Presence?.Fitness == Fitness.CutOff).Select(each => each.Region)] : [];
        var moves = cutOff.SelectMany(region => currentShardAllocations[region]).Concat(StopStrays(regions, currentShardAllocations)).ToImmutableHashSet();
        return moves.IsEmpty ? await _evenly.Rebalance(currentShardAllocations.RemoveRange(cutOff), rebalanceInProgress).ConfigureAwait(false) : moves.Except(rebalanceInProgress);
    }

    private static string ShardOf(int partition) => partition.ToString(CultureInfo.InvariantCulture);

    /// <summary>
    /// A new coordinator may not know of every partition that runs, as after a rival cluster has answered at a member's address.
    /// It then starts a second, and the two take the epoch from each other. One that is seen twice in the wrong place is
    /// stopped. This gives its shard, since only a move makes the regions forget the way there.
    /// </summary>
    private List<string> StopStrays((IActorRef Region, Presence? Presence)[] regions, Allocations allocations)
    {
        var suspects =
            from each in regions
            from partition in each.Presence?.Partitions ?? []
            where allocations.Any(other => !other.Key.Equals(each.Region) && other.Value.Contains(ShardOf(partition)))
            select (each.Region, Partition: partition);
        var earlier = Interlocked.Exchange(ref _suspects, [.. suspects]);
        var strays = suspects.Where(earlier.Contains).ToList();
        foreach (var ofRegion in strays.GroupBy(stray => stray.Region, stray => stray.Partition))
            _ = PresenceActor.AskAsync(system, ofRegion.Key.Path.Address, [.. ofRegion]);
        return strays.ConvertAll(stray => ShardOf(stray.Partition));
    }
}
