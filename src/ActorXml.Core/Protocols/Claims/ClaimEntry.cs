using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;

namespace ActorXml.Core.Protocols;

/// <summary>
/// Who holds one resource and who waits for it. The queue is first come, first served among requests that conflict.
/// A transaction that holds the resource already goes ahead of the others, who could not get past it anyway.
/// </summary>
internal sealed class ClaimEntry
{
    private static readonly List<Waiter> NoWaiters = [];

    // Nearly every entry has one holder and no waiter, and then it is a single object.
    private Holder _firstHolder;
    private Holder[] _otherHolders = [];

    // The other holders' numbers again. Every transaction holds the root, and these are far quicker to search than the holders.
    private long[] _otherTransactions = [];
    private int _holders;
    private uint _modesHeld;

    public Resource Resource { get; set; }

    public List<Waiter> Queue { get; private set; } = NoWaiters;

    public bool IsEmpty => _holders == 0 && Queue.Count == 0;

    public IEnumerable<long> Transactions => Enumerable.Range(0, _holders).Select(i => HolderAt(i).Transaction).Concat(Queue.Select(waiter => waiter.Batch.Transaction)).Distinct();

    public bool IsHeldBy(long transaction) => IndexOf(transaction) >= 0;

    /// <summary>Who is in the way of the batch's next claim, among the holders and the first waiters. Null if nobody is.</summary>
    public List<Blocker>? BlockersOf(ClaimBatch batch, int waitersAhead)
    {
        ref readonly var claim = ref NextClaim(batch);
        if (claim.Mode.Orders)
            return null;
        List<Blocker>? blockers = null;
        for (int i = 0; i < _holders && (_modesHeld & claim.Mode.ConflictsWith) != 0; i++)
        {
            ref var holder = ref HolderAt(i);
            if (holder.Transaction != batch.Transaction && holder.ModeInTheWayOf(claim) is { } mode)
                (blockers ??= []).Add(new(holder.Transaction, mode));
        }

        for (int i = 0; i < waitersAhead; i++)
        {
            ref readonly var ahead = ref NextClaim(Queue[i].Batch);
            bool clash = (claim.Mode.ConflictsWith & ahead.Mode.Bit) != 0 || (ahead.Mode.ConflictsWith & claim.Mode.Bit) != 0;
            if (clash && claim.Overlaps(ahead))
                (blockers ??= []).Add(new(Queue[i].Batch.Transaction, ahead.Mode));
        }

        return blockers;
    }

    public void Enqueue(Waiter waiter)
    {
        Queue = Queue == NoWaiters ? [] : Queue;
        Queue.Insert(waiter.IsHolder ? Queue.FindLastIndex(ahead => ahead.IsHolder) + 1 : Queue.Count, waiter);
    }

    public void Grant(ClaimBatch batch)
    {
        ref readonly var claim = ref NextClaim(batch);
        for (int i = 0; i < _holders && claim.Mode.Orders; i++)
        {
            if (HolderAt(i).Transaction != batch.Transaction)
                HolderAt(i).Report(claim, batch);
        }

        _modesHeld |= claim.Mode.Bit;
        if (IndexOf(batch.Transaction) is >= 0 and var own)
        {
            HolderAt(own).Add(claim, batch.Step);
            return;
        }

        if (_holders > _otherHolders.Length)
        {
            Array.Resize(ref _otherHolders, 2 * _holders);
            Array.Resize(ref _otherTransactions, 2 * _holders);
        }

        Place(_holders++, new(batch.Transaction, claim, batch.Step));
    }

    /// <summary>Removes a transaction's grants, and gives its batch if that was waiting here.</summary>
    public ClaimBatch? Remove(long transaction)
    {
        if (IndexOf(transaction) is >= 0 and var own)
        {
            Place(own, HolderAt(--_holders));
            HolderAt(_holders) = default;
        }

        if (_holders == 0)
            _modesHeld = 0;
        for (int i = 0; i < Queue.Count; i++)
        {
            if (Queue[i].Batch is var batch && batch.Transaction == transaction)
            {
                Queue.RemoveAt(i);
                return batch;
            }
        }

        return null;
    }

    private static ref readonly Claim NextClaim(ClaimBatch batch) => ref CollectionsMarshal.AsSpan(batch.Claims)[batch.Next];

    private ref Holder HolderAt(int index) => ref index == 0 ? ref _firstHolder : ref _otherHolders[index - 1];

    private int IndexOf(long transaction) =>
        _holders == 0 ? -1
        : _firstHolder.Transaction == transaction ? 0
        : _otherTransactions.AsSpan(0, _holders - 1).LastIndexOf(transaction) is >= 0 and var other ? other + 1
        : -1;

    private void Place(int index, in Holder holder)
    {
        HolderAt(index) = holder;
        if (index > 0)
            _otherTransactions[index - 1] = holder.Transaction;
    }

    public sealed record Waiter(ClaimBatch Batch, bool IsHolder)
    {
        public required List<Blocker> Blockers { get; set; }
    }
}
