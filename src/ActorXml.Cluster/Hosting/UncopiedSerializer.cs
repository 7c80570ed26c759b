using Akka.Actor;
using Akka.Serialization;

namespace ActorXml.Cluster;

/// <summary>
/// Under a host's <c>serialize-messages</c>, Akka copies two local messages of its own that do not survive JSON. The journal's
/// note to itself fails with an error. A member event loses the member's age, so the nodes disagree on who runs the shard
/// coordinator, and no partition starts. The copy is made on one thread, so this can hand the message itself back.
/// </summary>
internal sealed class UncopiedSerializer(ExtendedActorSystem system) : Serializer(system)
{
    private const string Bindings = """
        akka.actor {
          serializers.actorxml-uncopied = "ActorXml.Cluster.UncopiedSerializer, ActorXml.Cluster"
          serialization-bindings {
            "Akka.Cluster.ClusterEvent+IMemberEvent, Akka.Cluster" = actorxml-uncopied
            "Akka.Persistence.Sql.Journal.Types.WriteFinished, Akka.Persistence.Sql" = actorxml-uncopied
          }
        }
        """;

    [ThreadStatic]
    private static object? _message;

    /// <summary>"AXMU".</summary>
    public override int Identifier => 0x41584D55;

    public override bool IncludeManifest => false;

    public static void AddIfNeeded(ActorSystem system)
    {
        if (system.Settings.SerializeAllMessages)
            system.Settings.InjectTopLevelFallback(Bindings);
    }

    public override byte[] ToBinary(object obj)
    {
        _message = obj;
        return [];
    }

    public override object FromBinary(byte[] bytes, Type? type) =>
        Interlocked.Exchange(ref _message, null) ?? throw new NotSupportedException("Under serialize-messages, a member event cannot be sent to another node.");
}
