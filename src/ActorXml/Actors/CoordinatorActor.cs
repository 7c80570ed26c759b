using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>
/// Takes one transaction through its life: sends its requests to the owners and the commit order, and hands its commit to
/// the log or releases what it holds. Because it alone sends the transaction's claims, its release follows them all.
/// </summary>
internal sealed class CoordinatorActor(Epoch epoch, CoordinatorSlot slot) : UntypedActor
{
    private Commit? _awaitingLeave;

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Aborted aborted:
                End(aborted.Branch);
                break;
            case IRequest { Branch.IsRunning: false } or Proceed { Branch.IsRunning: false }:
                break;
            case OwnerRequest { IsGranted: false } request:
                var owner = epoch.Documents[request.Document];
                request.Branch.NoteOwner(owner);
                owner.Tell(request);
                break;
            case OwnerRequest { Conflicts: { } conflicts, Branch: var branch } request:
                epoch.Ordering!.Tell(new Consult(branch, order => order.Resolve(branch.Id, conflicts), request.Document));
                break;
            case OwnerRequest granted:
                granted.Branch.Answer();
                break;
            case Consult consult:
                epoch.Ordering!.Tell(consult);
                break;
            case Commit { IsOrdered: false } commit when epoch.Ordering is { } ordering:
                _awaitingLeave = commit;
                ordering.Tell(new Consult(commit.Branch, order => order.Commit(commit.Branch.Id, commit.Changes.Count > 0)));
                break;
            case Commit commit:
                Enter(commit);
                break;
            case Proceed proceed when _awaitingLeave?.Branch == proceed.Branch:
                Enter(_awaitingLeave);
                break;
            case Proceed proceed:
                proceed.Branch.Answer(proceed.Visible);
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    protected override void PostStop()
    {
        slot.MarkDead();
        if (slot.Branch is not { } branch)
            return;
        branch.Abort(epoch.IsOver ? Branch.Unavailable() : Branch.Unavailable("its coordinator stopped"));

        // A commit that has gone to the log is the log's to release and to answer.
        if (branch.Abortion is not null)
            End(branch);
    }

    private void Enter(Commit commit)
    {
        _awaitingLeave = null;
        if (!commit.Branch.TryBeginCommit())
            return;
        var published = epoch.Engine.Published;
        if (commit.Changes.Count > 0 || commit.Stage != CommitStage.Whole || published.Head.Number > published.Durable.State.Number || epoch.IsOver)
        {
            epoch.Log.Tell(commit);
            return;
        }

        commit.Branch.Release(committed: true);
        commit.Acknowledge();
    }

    private static void End(Branch branch)
    {
        branch.Release(committed: false);
        branch.Finish(branch.Abortion!.Again());
    }
}
