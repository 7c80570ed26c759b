using ActorXml.Core.Protocols;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>An actor with a claim table. It tells the wait graph of requests that block, and of no others.</summary>
internal abstract class OwnerActor : UntypedActor, IClaimObserver
{
    protected OwnerActor(Epoch epoch) => (Epoch, Table) = (epoch, new(this));

    protected Epoch Epoch { get; }

    protected ClaimTable Table { get; }

    public void Blocked(ClaimBatch batch, List<Blocker> blockers)
    {
        var request = (OwnerRequest)batch;
        Epoch.WaitGraph.Tell(new Blocked(request.Branch, blockers, request.Document, request.Claims[request.Next]));
    }

    public void Unblocked(ClaimBatch batch) => Epoch.WaitGraph.Tell(new Unblocked(((OwnerRequest)batch).Branch));

    public void Granted(ClaimBatch batch)
    {
        var request = (OwnerRequest)batch;
        if (request.IsGranted)
            request.Branch.Coordinator.Tell(request);
        else
            PassOn(request);
    }

    /// <summary>Sends a request on whose next claims belong to another owner.</summary>
    protected abstract void PassOn(OwnerRequest request);
}
