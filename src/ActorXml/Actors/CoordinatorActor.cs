using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>
/// Is one transaction after another: it feeds each message to the <see cref="TransactionState"/>, and sends what that
/// decides. Because it alone sends the transaction's claims, the release follows them all.
/// </summary>
/// <param name="slot">Says which transaction it serves.</param>
/// <param name="owners">The document actors. Its parent starts those that are missing.</param>
/// <param name="ordering">The ordering actor.</param>
/// <param name="log">Takes its commits.</param>
/// <param name="published">Tells whether a reader has anything to wait for.</param>
internal sealed class CoordinatorActor(CoordinatorSlot slot, DocumentOwners owners, IActorRef ordering, LogInbox log, PublishedState published) : UntypedActor, ITransactionEffects
{
    private CoordinatorLink _caller = null!;
    private TransactionState _state = null!;
    private (string? Document, IActorRef Actor) _lastOwner;

    private Holdings Holdings => new(_caller.Transaction.Id, _state.Grants, owners, _state.IsInOrder ? ordering : null);

    void ITransactionEffects.Answer(Answer? answer) => _caller.Answer(answer);

    void ITransactionEffects.AskOrder(OrderQuestion question) => ordering.Tell(new AskOrder(_caller.Transaction, question));

    void ITransactionEffects.Log(CommitStage stage, IReadOnlyList<DocumentChange> changes, long? decision)
    {
        if (stage == CommitStage.Vote)
        {
            log.Send(new VoteEntry(log, changes, _caller) { Stage = stage });
            return;
        }

        slot.Free();
        if (stage == CommitStage.Whole && changes.Count == 0 && published.IsAllDurable && !log.Epoch.IsOver)
        {
            Holdings.Release(committed: true);
            _caller.End(null);
            return;
        }

        log.Send(new CommitEntry(log, changes, Holdings, _caller) { Stage = stage, Decision = decision });
    }

    public void Fail(ActorXmlException why)
    {
        if (why is TransactionAbortedException abort)
            why = _caller.Transaction.NoteAbort(abort);
        slot.Free();
        Holdings.Release(committed: false);
        _caller.End(why);
    }

    protected override void OnReceive(object message)
    {
        if (message is not ITransactionMessage { Transaction: var transaction })
            Unhandled(message);
        else if (ServedNow()?.Transaction.Id == transaction)
            Handle(message);

        // An idle coordinator must not keep its last transaction's edits alive.
        if (slot.Link != _caller)
            (_caller, _state) = (null!, null!);
    }

    protected override void PostStop()
    {
        slot.MarkDead();
        if (ServedNow() is null)
            return;

        // A voter's claims must hold until its outcome is known, or else nobody's may.
        if (_state.Phase is TransactionPhase.Voting or TransactionPhase.Voted)
            log.Epoch.End();
        Fail(log.Epoch.IsOver ? Failure.Unavailable() : Failure.Unavailable("its coordinator stopped"));
    }

    private CoordinatorLink? ServedNow()
    {
        var link = slot.Link;
        if (link is not null && link != _caller)
        {
            _caller = link;
            _state = new(this);
            _lastOwner = default;
        }

        return link;
    }

    private void Handle(object message)
    {
        switch (message)
        {
            case OwnerRequest { IsGranted: false } request:
                SendToOwner(request);
                break;
            case Modify modify:
                _state.Granted(modify.Document, modify.Conflicts, edits: modify.Edits);
                break;
            case Traverse traverse:
                _state.Granted(traverse.Document, traverse.Conflicts, step: traverse.Taken);
                break;
            case Lock locked:
                _state.Granted(locked.Document, locked.Conflicts);
                break;
            case AskOrder ask:
                _state.Ask(ask.Question);
                break;
            case Proceed proceed:
                _state.Proceed(proceed.Visible);
                break;
            case Commit commit:
                _state.Commit(commit.Changes, commit.Leave);
                break;
            case Vote vote:
                _state.Vote(vote.Changes);
                break;
            case VoteCounted counted:
                _state.VoteCounted(counted.Refusal);
                break;
            case Decide decide:
                _state.Decide(decide.Decision, decide.Recovered);
                break;
            case Abort abort:
                _state.Abort(abort.Why);
                break;
        }
    }

    private void SendToOwner(OwnerRequest request)
    {
        if (request.Document != _lastOwner.Document)
        {
            if (!_state.Grants.Contains(request.Document) && !owners.TryUse(request.Document))
            {
                Context.Parent.Tell(new StartOwner(request));
                return;
            }

            _state.Grants.Add(request.Document);
            _lastOwner = (request.Document, owners[request.Document]);
        }

        _lastOwner.Actor.Tell(request);
    }
}
