using ActorXml.Core.Protocols;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>Owns a subtree, or a run of neighbouring subtrees: no transaction reads or changes a node there without its grant.</summary>
internal sealed class SubtreeActor : OwnerActor
{
    public SubtreeActor(Epoch epoch, List<ClaimEntry> inherited)
        : base(epoch)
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
                Table.Release(release.Branch.Id);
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
