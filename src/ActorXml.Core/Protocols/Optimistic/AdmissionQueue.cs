// Invariant: waits form no cycle. A transaction that is held back waits for those that declared before it, and has done
// nothing yet. A commit waits only for a turn. A turn waits only for earlier turns and for commits that are on their way
// to the log, and its holder waits for nobody once it has begun.

namespace ActorXml.Core.Protocols;

/// <summary>
/// Lets optimistic transactions begin and commit. It holds back those whose declared operations conflict, and gives turns
/// to those that keep losing. During a turn the others go on working, but their commits wait.
/// </summary>
internal sealed class AdmissionQueue(IOrderObserver observer) : CommitOrder(observer)
{
    private readonly DeclarationQueue _declared = new(observer);
    private readonly HashSet<long> _heldBackLosers = [], _committing = [];
    private readonly Line _turns = new();
    private Line _wantCommit = new();

    // Whether the first of the turns has begun.
    private bool _inTurn;

    public override void Join(long transaction, Admission admission)
    {
        if (admission.Declared is null || _declared.TryAdmit(transaction, admission.Declared))
            Admit(transaction, admission.HasTurn);
        else if (admission.HasTurn)
            _heldBackLosers.Add(transaction);
    }

    public override void Commit(long transaction, bool writes)
    {
        if (!writes || (_inTurn && _turns.First == transaction))
        {
            Observer.Proceed(transaction);
        }
        else if (_turns.Count == 0)
        {
            LetCommit(transaction);
        }
        else
        {
            _wantCommit.Add(transaction);
            WaitForTurn(transaction, _turns.First);
        }
    }

    public override void End(long transaction, bool committed)
    {
        _heldBackLosers.Remove(transaction);
        _wantCommit.Remove(transaction);
        if (_turns.Contains(transaction))
            EndTurn(transaction);
        else if (_committing.Remove(transaction) && _committing.Count == 0 && _turns.Count > 0)
            OfferTurn();
        foreach (long admitted in _declared.Remove(transaction))
            Admit(admitted, _heldBackLosers.Remove(admitted));
    }

    private void Admit(long transaction, bool hasTurn)
    {
        if (!hasTurn)
        {
            Observer.Proceed(transaction);
            return;
        }

        _turns.Add(transaction);
        if (_turns.Count == 1)
            OfferTurn();
        else
            WaitForTurn(transaction, _turns.Before(transaction)!.Value);
    }

    private void EndTurn(long transaction)
    {
        var (before, after) = (_turns.Before(transaction), _turns.After(transaction));
        _turns.Remove(transaction);
        if (before is not null)
        {
            if (after is not null)
                WaitForTurn(after.Value, before.Value);
            return;
        }

        // Waiting commits go between two turns, so that they do not starve either.
        _inTurn = false;
        foreach (long waiting in _wantCommit.InOrder)
            LetCommit(waiting);
        _wantCommit = new();
        if (_turns.Count > 0)
            OfferTurn();
    }

    /// <summary>A turn starts only when no commit is on its way to the log, or its snapshot could miss one.</summary>
    private void OfferTurn()
    {
        _inTurn = _committing.Count == 0;
        if (_inTurn)
            Observer.Proceed(_turns.First);
        else
            Observer.Waits(_turns.First, [.. _committing], "its turn starts when the commits before it are in the log");
    }

    private void LetCommit(long transaction)
    {
        _committing.Add(transaction);
        Observer.Proceed(transaction);
    }

    private void WaitForTurn(long transaction, long other) => Observer.Waits(transaction, [other], "another transaction has its turn");
}
