using ActorXml.Core.Protocols;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>Owns a subtree, or a run of neighbouring subtrees: no transaction reads or changes a node there without its grant.</summary>
internal sealed class SubtreeActor : OwnerActor
{
    public SubtreeActor(IActorRef waitGraph, PublishedState published, List<ClaimEntry> inherited)
        : base(waitGraph, published)
    {
        inherited.ForEach(Table.Adopt);
        inherited.Clear();
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case OwnerRequest request:
                Table.Claim(request);
                break;
            case Release release:
                Table.Release(release.Transaction);
                break;
            case Surrender:
                Context.Parent.Tell(new Surrendered(Table.Surrender()));
                Context.Stop(Self);
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    protected override void PassOn(OwnerRequest request) => Context.Parent.Tell(request);
}
