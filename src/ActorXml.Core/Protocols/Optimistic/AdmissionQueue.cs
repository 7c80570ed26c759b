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
    private readonly DeclarationQueue _declared = new();
    private readonly HashSet<long> _heldBackLosers = [], _committing = [];
    private readonly List<long> _turns = [], _wantCommit = [];

    // Whether the first of the turns has begun.
    private bool _inTurn;

    public override void Join(long transaction, Admission admission)
    {
        if (admission.Declared is null || _declared.Add(transaction, admission.Declared) is not { } held)
        {
            Admit(transaction, admission.HasTurn);
            return;
        }

        if (admission.HasTurn)
            _heldBackLosers.Add(transaction);
        Observer.Waits(transaction, held.Blockers, held.Why);
    }

    public override void Commit(long transaction, bool writes)
    {
        if (!writes || (_inTurn && _turns[0] == transaction))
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
            WaitForTurn(transaction, 0);
        }
    }

    public override void End(long transaction, bool committed)
    {
        _heldBackLosers.Remove(transaction);
        _wantCommit.Remove(transaction);
        if (_turns.IndexOf(transaction) is >= 0 and var place)
            EndTurn(place);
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
            WaitForTurn(transaction, _turns.Count - 2);
    }

    private void EndTurn(int place)
    {
        _turns.RemoveAt(place);
        if (place > 0)
        {
            if (place < _turns.Count)
                WaitForTurn(_turns[place], place - 1);
            return;
        }

        // Waiting commits go between two turns, so that they do not starve either.
        _inTurn = false;
        _wantCommit.ForEach(LetCommit);
        _wantCommit.Clear();
        if (_turns.Count > 0)
            OfferTurn();
    }

    /// <summary>A turn starts only when no commit is on its way to the log, or its snapshot could miss one.</summary>
    private void OfferTurn()
    {
        _inTurn = _committing.Count == 0;
        if (_inTurn)
            Observer.Proceed(_turns[0]);
        else
            Observer.Waits(_turns[0], [.. _committing], "its turn starts when the commits before it are in the log");
    }

    private void LetCommit(long transaction)
    {
        _committing.Add(transaction);
        Observer.Proceed(transaction);
    }

    private void WaitForTurn(long transaction, int place) => Observer.Waits(transaction, [_turns[place]], "another transaction has its turn");
}
