using ActorXml.Actors;
using Akka.Actor;

namespace ActorXml.Cooperation;

/// <summary>One call on a document's <see cref="WorkDesk"/>.</summary>
internal sealed record WorkCall(Action<WorkDesk> Run) : INoSerializationVerificationNeeded;

/// <summary>Answered with the cooperation actor of a document.</summary>
internal sealed record FindDesk(string Document);

/// <summary>Owns a document while cooperative work is open on it, and takes the authors' calls one at a time.</summary>
internal sealed class CooperationActor : ReceiveActor
{
    public CooperationActor(Epoch epoch, string document)
    {
        var desk = new WorkDesk(epoch, document);
        Receive<WorkCall>(call => call.Run(desk));
    }
}
