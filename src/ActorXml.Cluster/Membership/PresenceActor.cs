using ActorXml.Core.Documents;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>Whether a node can use the database.</summary>
internal enum Fitness
{
    Sound,

    /// <summary>It has lost the database, or got it back, only just now.</summary>
    Unsettled,
    CutOff,
}

internal sealed record Presence(long Node, Fitness Fitness, IReadOnlyList<int> Partitions);

/// <summary>Tells any node that asks, member or not, who runs at this address, how it is, and which partitions it has. The question may name some that it must give up.</summary>
internal sealed class PresenceActor : ReceiveActor
{
    public const string Name = "actorxml-presence";

    private static readonly TimeSpan AnswerTime = TimeSpan.FromSeconds(1);

    public PresenceActor(ClusterNode node) => Receive<Packet>(question =>
    {
        foreach (int stray in Decode<object[]>(question).Cast<int>())
            node.Local(stray)?.Entity?.Tell(new PartitionActor.HandOff());
        var presence = new Presence(node.Admission.NodeId, node.Admission.Fitness, [.. node.Partitions.Where(partition => node.Local(partition) is not null)]);
        Sender.Tell(Encode(presence));
    });

    /// <summary>Null if the node does not answer soon.</summary>
    public static async Task<Presence?> AskAsync(ActorSystem system, Address node, params int[] strays)
    {
        try
        {
            var actor = system.ActorSelection(new RootActorPath(node) / "user" / Name);
            return Decode<Presence>(await actor.Ask<Packet>(Encode(strays), AnswerTime).ConfigureAwait(false));
        }
        catch (AskTimeoutException)
        {
            return null;
        }
    }

    private static Packet Encode(object value)
    {
        var encoded = new ByteWriter();
        Values.Write(encoded, value);
        return new(0, encoded.ToArray());
    }

    private static T Decode<T>(Packet packet)
    {
        ReadOnlyMemory<byte> encoded = packet.Frames;
        return Request.Take<T>(ref encoded);
    }
}
