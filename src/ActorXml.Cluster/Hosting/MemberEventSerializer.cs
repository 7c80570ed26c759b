using Akka.Actor;
using Akka.Serialization;

namespace ActorXml.Cluster;

/// <summary>
/// Under a host's <c>serialize-messages</c>, Akka copies its own member events through JSON, which drops the members' ages. The
/// nodes then disagree on who runs the shard coordinator, and no partition starts. This copies them whole.
/// </summary>
internal sealed class MemberEventSerializer(ExtendedActorSystem system) : HyperionSerializer(system)
{
    private const string Binding = """
        akka.actor {
          serializers.actorxml-member-events = "ActorXml.Cluster.MemberEventSerializer, ActorXml.Cluster"
          serialization-bindings."Akka.Cluster.ClusterEvent+IMemberEvent, Akka.Cluster" = actorxml-member-events
        }
        """;

    /// <summary>"AXMM".</summary>
    public override int Identifier => 0x41584D4D;

    public static void AddIfNeeded(ActorSystem system)
    {
        if (system.Settings.SerializeAllMessages)
            system.Settings.InjectTopLevelFallback(Binding);
    }
}
