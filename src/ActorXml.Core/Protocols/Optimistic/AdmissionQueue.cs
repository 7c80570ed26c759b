using ActorXml.Core.Transactions;

namespace ActorXml.Core.Protocols;

/// <summary>
/// Gives turns to optimistic transactions that keep losing. During a turn the others go on working, but their commits
/// wait. The holder waits for nobody once it has begun, so this cannot deadlock.
/// </summary>
internal sealed class AdmissionQueue(IOrderObserver observer) : ICommitOrder
{
    private readonly List<long> _wantTurn = [], _wantCommit = [];
    private readonly HashSet<long> _committing = [];
    private long? _turn;

    public void Join(long transaction, Admission admission)
    {
        if (!admission.HasTurn)
        {
            observer.Proceed(transaction);
            return;
        }

        _wantTurn.Add(transaction);
        GiveTurn();
    }

    public void Resolve(long transaction, IReadOnlyList<Conflict> conflicts) => observer.Proceed(transaction);

    public void Settle(long transaction, int step, IReadOnlyList<MarkedEdits> edits) => observer.Proceed(transaction);

    public void Confirm(long transaction) => observer.Proceed(transaction);

    public void Commit(long transaction, bool writes)
    {
        if (writes && _turn != transaction && (_turn is not null || _wantTurn.Count > 0))
        {
            _wantCommit.Add(transaction);
            observer.Waits(transaction, [_turn ?? _wantTurn[0]], "another transaction has its turn");
            return;
        }

        _committing.Add(transaction);
        observer.Proceed(transaction);
    }

    public void End(long transaction, bool committed)
    {
        _committing.Remove(transaction);
        _wantCommit.Remove(transaction);
        _wantTurn.Remove(transaction);
        if (_turn == transaction)
            _turn = null;
        else if (_turn is not null || _wantTurn.Count > 0)
            GiveTurn();
        if (_turn is not null || (_wantTurn.Count > 0 && _committing.Count > 0))
            return;

        // Waiting commits go between two turns, so that they do not starve either.
        foreach (long waiting in _wantCommit)
        {
            _committing.Add(waiting);
            observer.Proceed(waiting);
        }

        _wantCommit.Clear();
        GiveTurn();
    }

    /// <summary>A turn starts only when no commit is on its way to the log, or its snapshot could miss one.</summary>
    private void GiveTurn()
    {
        if (_turn is not null || _committing.Count > 0 || _wantTurn is not [var next, ..])
            return;
        _wantTurn.RemoveAt(0);
        _turn = next;
        observer.Proceed(next);
    }
}
