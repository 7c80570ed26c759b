using System.Collections.Immutable;
using Akka.Actor;
using Akka.Cluster.Sharding;
using Allocations = System.Collections.Immutable.IImmutableDictionary<Akka.Actor.IActorRef, System.Collections.Immutable.IImmutableList<string>>;

namespace ActorXml.Cluster;

/// <summary>Spreads the partitions evenly, but over only those nodes that can use the database. To Akka, one that has lost it is still a sound member.</summary>
internal sealed class PartitionSpread(ActorSystem system) : IStartableAllocationStrategy
{
    private readonly IShardAllocationStrategy _evenly = ShardAllocationStrategy.LeastShardAllocationStrategy(absoluteLimit: 4, relativeLimit: 1);
    private volatile ImmutableHashSet<IActorRef> _cutOff = [];

    public void Start() => ((IActorSystemDependentAllocationStrategy)_evenly).Start(system);

    public Task<IActorRef> AllocateShard(IActorRef requester, string shardId, Allocations currentShardAllocations) =>
        _evenly.AllocateShard(requester, shardId, currentShardAllocations.RemoveRange(_cutOff) is { Count: > 0 } usable ? usable : currentShardAllocations);

    public async Task<IImmutableSet<string>> Rebalance(Allocations currentShardAllocations, IImmutableSet<string> rebalanceInProgress)
    {
        var regions = await Task.WhenAll(currentShardAllocations.Keys.Select(async region => (Region: region, (await PresenceActor.AskAsync(system, region.Path.Address).ConfigureAwait(false))?.Fitness))).ConfigureAwait(false);

        // If the database itself is away, no move would help.
        var cutOff = _cutOff = Array.Exists(regions, each => each.Fitness == Fitness.Sound) ? [.. regions.Where(each => each.Fitness == Fitness.CutOff).Select(each => each.Region)] : [];
        var stranded = cutOff.SelectMany(region => currentShardAllocations[region]).ToImmutableHashSet();
        return stranded.IsEmpty ? await _evenly.Rebalance(currentShardAllocations.RemoveRange(cutOff), rebalanceInProgress).ConfigureAwait(false) : stranded.Except(rebalanceInProgress);
    }
}
