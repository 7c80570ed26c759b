namespace ActorXml.Core.Protocols;

/// <summary>Who holds one resource, and the queue of those who wait for it.</summary>
/// <param name="crowd">From this many holders on, they are indexed.</param>
internal sealed class ClaimEntry(int crowd)
{
    /// <summary>How many other transactions a mark may meet, on average.</summary>
    private const int RivalsPerMark = 8;

    // Nearly every entry has one holder and no waiter, and then it is a single object.
    private Holder _firstHolder;
    private Holder[] _otherHolders = [];

    // The other holders' numbers again. Every transaction holds the root, and these are far quicker to search than the holders.
    private long[] _otherTransactions = [];
    private HolderIndex? _index;
    private uint _modesHeld;
    private int _rivalsAllowed;

    public Resource Resource { get; set; }

    public int HolderCount { get; private set; }

    /// <summary>Null while nobody waits.</summary>
    public ClaimQueue? Queue { get; set; }

    public bool IsEmpty => HolderCount == 0 && Queue is null;

    public IEnumerable<long> Transactions => Enumerable.Range(0, HolderCount).Select(i => HolderAt(i).Transaction).Union(Queue?.Batches.Select(batch => batch.Transaction) ?? []);

    public bool IsHeldBy(long transaction) => IndexOf(transaction) >= 0;

    /// <summary>
    /// Whether the holders keep out the batch's next claim. A mark is not kept out but ordered against those that it meets. Yet N marks
    /// that all meet each other would cost N squared, and most would abort. So once they meet too many, they wait as locks do.
    /// </summary>
    public bool KeepsOut(ClaimBatch batch)
    {
        ref readonly var claim = ref batch.NextClaim;
        if ((_modesHeld & claim.Mode.ConflictsWith) == 0)
            return false;
        int tolerated = claim.Mode.Orders ? RivalsPerMark + _rivalsAllowed : 0;
        return OthersInTheWayOf(batch, atMost: tolerated + 1)?.Count > tolerated;
    }

    /// <summary>The other holders that the batch's next claim conflicts with. Null if there are none.</summary>
    public List<long>? OthersInTheWayOf(ClaimBatch batch, int atMost = int.MaxValue)
    {
        ref readonly var claim = ref batch.NextClaim;
        if ((_modesHeld & claim.Mode.ConflictsWith) == 0)
            return null;
        if (_index is not null)
            return _index.InTheWayOf(claim, batch.Transaction, atMost);
        List<long>? others = null;
        for (int i = 0; i < HolderCount && others?.Count != atMost; i++)
        {
            ref var holder = ref HolderAt(i);
            if (holder.Transaction != batch.Transaction && holder.ModeInTheWayOf(claim) is not null)
                (others ??= []).Add(holder.Transaction);
        }

        return others;
    }

    /// <summary>The mode in which a transaction holds something that the claim conflicts with, if it does.</summary>
    public LockMode? ModeInTheWayOf(in Claim claim, long transaction) => IndexOf(transaction) is >= 0 and var own ? HolderAt(own).ModeInTheWayOf(claim) : null;

    /// <summary>What is held in the given modes. A claim that many hold may come only once.</summary>
    public IEnumerable<Claim> ClaimsHeldIn(uint modes) =>
        _index?.ClaimsIn(modes) ?? Enumerable.Range(0, HolderCount).SelectMany(i => HolderAt(i).Claims).Where(claim => (claim.Mode.Bit & modes) != 0);

    public void Grant(ClaimBatch batch)
    {
        ref readonly var claim = ref batch.NextClaim;
        if (claim.Mode.Orders)
            ReportMarks(batch);
        _modesHeld |= claim.Mode.Bit;
        if (IndexOf(batch.Transaction) is >= 0 and var own)
        {
            if (claim.Mode.Replaces)
                _index?.RemoveGrants(HolderAt(own));
            HolderAt(own).Add(claim, batch.Step);
        }
        else
        {
            AddHolder(new(batch.Transaction, claim, batch.Step));
        }

        _index?.AddGrant(batch.Transaction, claim);
    }

    /// <summary>Takes away a transaction's grants.</summary>
    public void Remove(long transaction)
    {
        if (IndexOf(transaction) is not (>= 0 and var own))
            return;
        _index?.RemoveGrants(HolderAt(own));
        Place(own, HolderAt(--HolderCount));
        _index?.Places.Remove(transaction);
        HolderAt(HolderCount) = default;
        if (_otherHolders.Length > 8 * Math.Max(HolderCount, crowd))
            ResizeFor(HolderCount);
        if (HolderCount <= crowd / 4)
            _index = null;
        if (HolderCount == 0)
            (_modesHeld, _rivalsAllowed) = (0, 0);
    }

    private void ReportMarks(ClaimBatch batch)
    {
        var rivals = OthersInTheWayOf(batch);
        _rivalsAllowed = Math.Min(_rivalsAllowed + RivalsPerMark - (rivals?.Count ?? 0), RivalsPerMark * (HolderCount + RivalsPerMark));
        if (rivals is null)
            return;
        foreach (long rival in rivals)
            HolderAt(IndexOf(rival)).Report(batch.NextClaim, batch);
    }

    private void AddHolder(in Holder holder)
    {
        if (HolderCount > _otherHolders.Length)
            ResizeFor(HolderCount);
        Place(HolderCount++, holder);
        if (_index is null && HolderCount >= crowd)
            _index = new([_firstHolder, .. _otherHolders.AsSpan(0, HolderCount - 1)]);
    }

    private void ResizeFor(int holders)
    {
        Array.Resize(ref _otherHolders, 2 * holders);
        Array.Resize(ref _otherTransactions, 2 * holders);
    }

    private ref Holder HolderAt(int index) => ref index == 0 ? ref _firstHolder : ref _otherHolders[index - 1];

    private int IndexOf(long transaction) =>
        HolderCount == 0 ? -1
        : _firstHolder.Transaction == transaction ? 0
        : _index is not null ? _index.Places.GetValueOrDefault(transaction, -1)
        : _otherTransactions.AsSpan(0, HolderCount - 1).LastIndexOf(transaction) is >= 0 and var other ? other + 1
        : -1;

    private void Place(int index, in Holder holder)
    {
        HolderAt(index) = holder;
        _index?.Places[holder.Transaction] = index;
        if (index > 0)
            _otherTransactions[index - 1] = holder.Transaction;
    }
}
