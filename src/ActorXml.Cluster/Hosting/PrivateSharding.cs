using System.Collections.Concurrent;
using System.Reflection;
using Akka.Actor;
using Akka.Cluster.Sharding;
using Microsoft.Extensions.Logging;

namespace ActorXml.Cluster;

/// <summary>
/// Cluster.Sharding under a guardian of the store's own. All regions of a role below one guardian share a replicator, which the
/// first of them configures, so ours would take the durable keys from a host's regions that remember their entities.
/// </summary>
internal static class PrivateSharding
{
    // Akka reads the guardian's name from the actor system's settings, and has no public way to give it another.
    private static readonly Type? Guardian = typeof(ClusterSharding).Assembly.GetType("Akka.Cluster.Sharding.ClusterShardingGuardian");
    private static readonly FieldInfo? GuardianField = typeof(ClusterSharding).GetField("_guardian", BindingFlags.Instance | BindingFlags.NonPublic);

    public static ClusterSharding Create(ActorSystem system, ILogger log)
    {
        ConcurrentDictionary<string, IActorRef> regions = new(), proxies = new();
        if (Guardian?.GetConstructor([regions.GetType(), proxies.GetType()]) is null || GuardianField?.FieldType != typeof(Lazy<IActorRef>))
        {
            log.SharesSharding();
            return ClusterSharding.Get(system);
        }

        var extended = (ExtendedActorSystem)system;
        var sharding = new ClusterSharding(extended);
        var guardian = extended.SystemActorOf(Props.Create(Guardian, regions, proxies).WithDispatcher("akka.actor.internal-dispatcher"), "actorxml-sharding");
        GuardianField.SetValue(sharding, new Lazy<IActorRef>(guardian));
        return sharding;
    }
}
