using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;

namespace ActorXml.Core.Protocols;

/// <summary>
/// Who holds one resource and who waits for it. The queue is first come, first served among requests that conflict.
/// A transaction that holds the resource already goes ahead of the others, who could not get past it anyway.
/// </summary>
internal sealed class ClaimEntry
{
    // The holders are kept beside the grants, so that the search for one transaction is a vectorised scan.
    private readonly List<long> _holders = new(1);
    private readonly List<Held> _grants = new(1);
    private uint _modesHeld;

    public Resource Resource { get; set; }

    public List<Waiter> Queue { get; } = [];

    public bool IsEmpty => _holders.Count == 0 && Queue.Count == 0;

    public IEnumerable<long> Transactions => _holders.Concat(Queue.Select(waiter => waiter.Batch.Transaction)).Distinct();

    public bool IsHeldBy(long transaction) => _holders.Count > 0 && CollectionsMarshal.AsSpan(_holders).Contains(transaction);

    /// <summary>Who is in the way of the batch's next claim, among the holders and the first waiters. Null if nobody is.</summary>
    public List<Blocker>? BlockersOf(ClaimBatch batch, int waitersAhead)
    {
        ref readonly var claim = ref NextClaim(batch);
        if (claim.Mode.Orders)
            return null;
        List<Blocker>? blockers = null;
        for (int i = (_modesHeld & claim.Mode.ConflictsWith) == 0 ? _grants.Count : 0; i < _grants.Count; i++)
        {
            if (Conflicts(batch, claim, i))
                (blockers ??= []).Add(new(_holders[i], _grants[i].Mode));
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

    public void Enqueue(Waiter waiter) => Queue.Insert(waiter.IsHolder ? Queue.FindLastIndex(ahead => ahead.IsHolder) + 1 : Queue.Count, waiter);

    public void Grant(ClaimBatch batch)
    {
        ref readonly var claim = ref NextClaim(batch);
        for (int i = claim.Mode.Orders && (_modesHeld & claim.Mode.ConflictsWith) != 0 ? 0 : _grants.Count; i < _grants.Count; i++)
        {
            if (Conflicts(batch, claim, i))
                (batch.Conflicts ??= []).Add(new(claim, _holders[i], _grants[i].Mode, _grants[i].Step));
        }

        _modesHeld |= claim.Mode.Bit;
        var held = new Held(claim.Mode, claim.Region, batch.Step);
        int own = CollectionsMarshal.AsSpan(_holders).LastIndexOf(batch.Transaction);
        if (own >= 0 && (claim.Mode.Replaces || (_grants[own].Mode == claim.Mode && _grants[own].Region == claim.Region)))
        {
            _grants[own] = held;
            return;
        }

        _holders.Add(batch.Transaction);
        _grants.Add(held);
    }

    /// <summary>Removes a transaction's grants, and gives its batch if that was waiting here.</summary>
    public ClaimBatch? Remove(long transaction)
    {
        for (int own; (own = CollectionsMarshal.AsSpan(_holders).LastIndexOf(transaction)) >= 0;)
        {
            (_holders[own], _grants[own]) = (_holders[^1], _grants[^1]);
            _holders.RemoveAt(_holders.Count - 1);
            _grants.RemoveAt(_grants.Count - 1);
        }

        if (_holders.Count == 0)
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

    private bool Conflicts(ClaimBatch batch, in Claim claim, int grant)
    {
        ref readonly var held = ref CollectionsMarshal.AsSpan(_grants)[grant];
        return (claim.Mode.ConflictsWith & held.Mode.Bit) != 0 && _holders[grant] != batch.Transaction && claim.Region.Overlaps(held.Region);
    }

    public sealed record Waiter(ClaimBatch Batch, bool IsHolder)
    {
        public required List<Blocker> Blockers { get; set; }
    }

    private readonly record struct Held(LockMode Mode, Region Region, int Step);
}
