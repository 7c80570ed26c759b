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

internal sealed record Presence(long Node, Fitness Fitness);

/// <summary>Tells any node that asks, member or not, who runs at this address and how it is.</summary>
internal sealed class PresenceActor : ReceiveActor
{
    public const string Name = "actorxml-presence";

    private static readonly TimeSpan AnswerTime = TimeSpan.FromSeconds(1);

    public PresenceActor(Admission admission) => Receive<Packet>(question =>
    {
        var answer = new ByteWriter();
        Values.Write(answer, new Presence(admission.NodeId, admission.Fitness));
        Sender.Tell(question with { Frames = answer.ToArray() });
    });

    /// <summary>Null if the node does not answer soon.</summary>
    public static async Task<Presence?> AskAsync(ActorSystem system, Address node)
    {
        try
        {
            ReadOnlyMemory<byte> answer = (await system.ActorSelection(new RootActorPath(node) / "user" / Name).Ask<Packet>(new Packet(0, []), AnswerTime).ConfigureAwait(false)).Frames;
            return Request.Take<Presence>(ref answer);
        }
        catch (AskTimeoutException)
        {
            return null;
        }
    }
}
