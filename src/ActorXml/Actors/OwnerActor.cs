using ActorXml.Core.Protocols;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>An actor with a claim table. It tells the wait graph of requests that block, and of no others.</summary>
internal abstract class OwnerActor : UntypedActor, IClaimObserver
{
    protected OwnerActor(IActorRef waitGraph, PublishedState published)
    {
        WaitGraph = waitGraph;
        Published = published;
        Table = new(this);
    }

    protected IActorRef WaitGraph { get; }

    protected PublishedState Published { get; }

    protected ClaimTable Table { get; }

    public void Blocked(ClaimBatch batch, long junction)
    {
        var request = (OwnerRequest)batch;
        WaitGraph.Tell(new Blocked(request.From, [new(junction)], request.Document, request.NextClaim));
    }

    public void Unblocked(ClaimBatch batch) => WaitGraph.Tell(new Unblocked(batch.Transaction));

    public void StandsFor(long junction, List<Blocker> blockers) => WaitGraph.Tell(new StandsFor(junction, blockers));

    public void AlsoStandsFor(long junction, List<Blocker> blockers) => WaitGraph.Tell(new AlsoWaitsFor(junction, blockers));

    public void Dissolved(long junction) => WaitGraph.Tell(new Dissolved(junction));

    public void Granted(ClaimBatch batch)
    {
        var request = (OwnerRequest)batch;
        if (!request.IsGranted)
        {
            PassOn(request);
            return;
        }

        if (request is Traverse traverse)
            TakeStep(traverse);
        request.From.Coordinator.Tell(request);
    }

    /// <summary>Sends a request on whose next claims belong to another owner.</summary>
    protected abstract void PassOn(OwnerRequest request);

    /// <summary>A commit is published before its claims are released, so the head holds whatever the request has waited for.</summary>
    private void TakeStep(Traverse traverse)
    {
        if (Published.Head.Documents.GetValueOrDefault(traverse.Document)?.Cell.Loaded is { } version
            && PageFaults.TryWithout((traverse.Asked, version), static step => step.Asked.TakeIn(step.version), out var taken))
        {
            traverse.Taken = taken;
        }
    }
}
