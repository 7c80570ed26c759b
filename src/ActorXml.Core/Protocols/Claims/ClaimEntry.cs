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

    // Nearly every entry has one grant and no waiter, and then it is a single object.
    private Held _firstGrant;
    private Held[] _otherGrants = [];
    private int _grants;
    private uint _modesHeld;

    public Resource Resource { get; set; }

    public List<Waiter> Queue { get; private set; } = NoWaiters;

    public bool IsEmpty => _grants == 0 && Queue.Count == 0;

    public IEnumerable<long> Transactions => Enumerable.Range(0, _grants).Select(i => GrantAt(i).Holder).Concat(Queue.Select(waiter => waiter.Batch.Transaction)).Distinct();

    public bool IsHeldBy(long transaction) => LastGrantOf(transaction) >= 0;

    /// <summary>Who is in the way of the batch's next claim, among the holders and the first waiters. Null if nobody is.</summary>
    public List<Blocker>? BlockersOf(ClaimBatch batch, int waitersAhead)
    {
        ref readonly var claim = ref NextClaim(batch);
        if (claim.Mode.Orders)
            return null;
        List<Blocker>? blockers = null;
        for (int i = (_modesHeld & claim.Mode.ConflictsWith) == 0 ? _grants : 0; i < _grants; i++)
        {
            if (Conflicts(batch, claim, i))
                (blockers ??= []).Add(new(GrantAt(i).Holder, GrantAt(i).Mode));
        }

        for (int i = 0; i < waitersAhead; i++)
        {
            ref readonly var ahead = ref NextClaim(Queue[i].Batch);
            bool clash = (claim.Mode.ConflictsWith & ahead.Mode.Bit) != 0 || (ahead.Mode.ConflictsWith & claim.Mode.Bit) != 0;
            if (clash && claim.Region.Overlaps(ahead.Region))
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
        for (int i = claim.Mode.Orders && (_modesHeld & claim.Mode.ConflictsWith) != 0 ? 0 : _grants; i < _grants; i++)
        {
            if (Conflicts(batch, claim, i))
                (batch.Conflicts ??= []).Add(new(claim, GrantAt(i).Holder, GrantAt(i).Mode, GrantAt(i).Step));
        }

        _modesHeld |= claim.Mode.Bit;
        int slot = LastGrantOf(batch.Transaction);
        if (slot < 0 || !(claim.Mode.Replaces || (GrantAt(slot).Mode == claim.Mode && GrantAt(slot).Region == claim.Region)))
            slot = _grants++;
        if (slot > _otherGrants.Length)
            Array.Resize(ref _otherGrants, 2 * slot);
        GrantAt(slot) = new(batch.Transaction, claim.Mode, claim.Region, batch.Step);
    }

    /// <summary>Removes a transaction's grants, and gives its batch if that was waiting here.</summary>
    public ClaimBatch? Remove(long transaction)
    {
        for (int i = _grants - 1; i >= 0; i--)
        {
            if (GrantAt(i).Holder == transaction && i != --_grants)
                GrantAt(i) = GrantAt(_grants);
        }

        if (_grants == 0)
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

    private ref Held GrantAt(int index) => ref index == 0 ? ref _firstGrant : ref _otherGrants[index - 1];

    private int LastGrantOf(long transaction)
    {
        int index = _grants - 1;
        while (index >= 0 && GrantAt(index).Holder != transaction)
            index--;
        return index;
    }

    private bool Conflicts(ClaimBatch batch, in Claim claim, int grant)
    {
        ref readonly var held = ref GrantAt(grant);
        return (claim.Mode.ConflictsWith & held.Mode.Bit) != 0 && held.Holder != batch.Transaction && claim.Region.Overlaps(held.Region);
    }

    public sealed record Waiter(ClaimBatch Batch, bool IsHolder)
    {
        public required List<Blocker> Blockers { get; set; }
    }

    private readonly record struct Held(long Holder, LockMode Mode, Region Region, int Step);
}
