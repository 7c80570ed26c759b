// The queue is first come, first served among claims that conflict. A transaction that holds the resource already goes ahead of
// the others, who could not get past it anyway.
//
// To name everyone in each waiter's way would cost N squared, and as much again at each release. So a long queue is kept in cohorts:
//
//     held: X1        waiting: X2 X3 X4   R5 R6   X7
//
//     cohort A = X2 X3 X4   waits for 1
//     cohort B = R5 R6      waits for 1, 2, 3, 4
//     cohort C = X7         waits for 5, 6, and follows A: it also waits for whatever A does
//
// When 1 ends, 2 is granted and becomes A's blocker. Only the cohorts that follow nobody are looked at: here A and B.
// X7 also waits for X2 to X4, and X3 for X2, but that needs no report: a cycle through them has a shorter one that leaves them out.
//
// Invariant: a cohort that follows nobody knows exactly who is in its way, and its first member is granted once nobody is.

namespace ActorXml.Core.Protocols;

/// <summary>Those who wait for one resource.</summary>
/// <param name="entry">Its holders.</param>
/// <param name="few">Up to this length, each waiter is a cohort of its own and names all in its way.</param>
internal sealed class ClaimQueue(ClaimEntry entry, int few)
{
    private readonly Dictionary<long, Waiter> _waiters = [];

    // Those of holders first, and otherwise in the order of their arrival.
    private readonly LinkedList<Cohort> _cohorts = [];
    private readonly List<Cohort> _leaders = [];
    private LinkedListNode<Cohort>? _lastOfHolders;
    private long _arrivals;
    private bool _hasMixed;

    public IEnumerable<ClaimBatch> Batches => _waiters.Values.Select(waiter => waiter.Batch);

    /// <summary>Grants the batch's next claim, or else queues it.</summary>
    public bool TryGrant(ClaimBatch batch, bool isHolder, QueueReports reports)
    {
        bool splitsCohort = isHolder && _hasMixed && SplitsACohort(batch.NextClaim);
        bool isGranted = (isHolder || !IsBehindAWaiter(batch.NextClaim)) && !entry.KeepsOut(batch);
        if (isGranted)
            entry.Grant(batch);
        else
            Enqueue(new(batch, isHolder, ++_arrivals), reports);
        if (splitsCohort)
            Regroup(reports);
        else if (isHolder)
            Reconsider(batch.Transaction, reports);
        return isGranted;
    }

    /// <summary>Grants the claim of the first waiter that has nobody in its way, and gives its batch.</summary>
    public ClaimBatch? GrantNext(QueueReports reports)
    {
        Waiter? next = null;
        foreach (var leader in _leaders)
        {
            if (leader.Blockers.Count == 0 && leader.Members.First!.Value is var first && (next is null || (!first.IsHolder, first.Arrival).CompareTo((!next.IsHolder, next.Arrival)) < 0))
                next = first;
        }

        if (next is null)
            return null;
        entry.Grant(next.Batch);
        Dequeue(next, reports);
        Reconsider(next.Batch.Transaction, reports);
        return next.Batch;
    }

    /// <summary>For a transaction that has ended, and whose grants are gone.</summary>
    public void Remove(long transaction, QueueReports reports)
    {
        if (_waiters.TryGetValue(transaction, out var waiter))
            Dequeue(waiter, reports);
        foreach (var leader in _leaders)
            leader.Blockers.Remove(transaction);
    }

    private static bool MayClash(LockMode one, LockMode other) => (one.ConflictsWith & other.Bit) != 0 || (other.ConflictsWith & one.Bit) != 0;

    private static bool Clash(in Claim one, in Claim other) => MayClash(one.Mode, other.Mode) && one.Overlaps(other);

    /// <summary>The members that a claim which comes after them must wait for.</summary>
    private static IEnumerable<Waiter> InTheWay(Cohort cohort, Claim claim) =>
        !MayClash(cohort.Claim.Mode, claim.Mode) ? []
        : cohort.IsMixed ? cohort.Members.Where(member => member.Claim.Overlaps(claim))
        : cohort.Claim.Overlaps(claim) ? cohort.Members
        : [];

    private bool IsBehindAWaiter(in Claim claim)
    {
        for (var ahead = _cohorts.Last; ahead is not null; ahead = ahead.Previous)
        {
            if (InTheWay(ahead.Value, claim).Any())
                return true;
        }

        return false;
    }

    private void Enqueue(Waiter waiter, QueueReports reports)
    {
        _waiters.Add(waiter.Batch.Transaction, waiter);
        reports.Arrived(waiter);
        bool isSolitary = waiter.IsHolder && entry.ModeInTheWayOf(waiter.Claim, waiter.Batch.Transaction) is not null;
        var (alike, isAdjacent) = isSolitary || _waiters.Count <= few ? default : FindAlike(waiter);
        var cohort = isAdjacent ? alike! : NewCohort(waiter, isSolitary);
        waiter.Cohort = cohort;
        waiter.Place = cohort.Members.AddLast(waiter);
        cohort.IsMixed |= alike is not null && (alike.IsMixed || alike.Claim != waiter.Claim);
        _hasMixed |= cohort.IsMixed;
        if (!isAdjacent)
            Examine(cohort, alike, reports);
    }

    private Cohort NewCohort(Waiter first, bool isSolitary)
    {
        var cohort = new Cohort(first) { IsSolitary = isSolitary };
        if (first.IsHolder)
            cohort.Place = _lastOfHolders = _lastOfHolders is null ? _cohorts.AddFirst(cohort) : _cohorts.AddAfter(_lastOfHolders, cohort);
        else
            cohort.Place = _cohorts.AddLast(cohort);
        return cohort;
    }

    /// <summary>The last cohort whose blockers are a newcomer's too, and whether the newcomer has no others.</summary>
    private (Cohort? Alike, bool IsAdjacent) FindAlike(Waiter waiter)
    {
        var mode = waiter.Claim.Mode;
        bool isAdjacent = true;

        // Members with different claims must not be in each other's way. Comparing such claims is dear, so it is tried once.
        bool mayMix = !MayClash(mode, mode);
        for (var ahead = waiter.IsHolder ? _lastOfHolders : _cohorts.Last; ahead?.Value.IsOfHolders == waiter.IsHolder; ahead = ahead.Previous)
        {
            var cohort = ahead.Value;
            if (cohort.Claim.Mode == mode && !cohort.IsSolitary)
            {
                if (cohort.Claim == waiter.Claim || (mayMix && !CanTellApart(waiter.Claim, cohort)))
                    return (cohort, isAdjacent);
                mayMix = false;
            }

            isAdjacent = isAdjacent && (waiter.IsHolder || !InTheWay(cohort, waiter.Claim).Any());
        }

        return default;
    }

    /// <summary>Whether something that is held, or waits ahead of a cohort, overlaps only one of the cohort's claim and another.</summary>
    private bool CanTellApart(Claim claim, Cohort cohort)
    {
        bool TellsApart(Claim other) => other.Overlaps(claim) != other.Overlaps(cohort.Claim);
        for (var ahead = cohort.IsOfHolders ? _lastOfHolders : cohort.Place.Previous; ahead is not null; ahead = ahead.Previous)
        {
            var other = ahead.Value;
            if (MayClash(other.Claim.Mode, claim.Mode) && (other.IsMixed ? other.Members.Any(member => TellsApart(member.Claim)) : TellsApart(other.Claim)))
                return true;
        }

        return entry.ClaimsHeldIn(claim.Mode.ConflictsWith).Any(TellsApart);
    }

    /// <summary>Whether a claim that goes ahead of the queue is in the way of only some of those that were taken to be alike.</summary>
    private bool SplitsACohort(Claim claim) => _cohorts.Any(cohort => cohort.IsMixed && MayClash(cohort.Claim.Mode, claim.Mode)
        && cohort.Members.Select(member => member.Claim).Append(cohort.Follows?.Claim ?? cohort.Claim).Any(other => other.Overlaps(claim) != cohort.Claim.Overlaps(claim)));

    private void Regroup(QueueReports reports)
    {
        List<Waiter> waiters = [.. _waiters.Values.OrderBy(waiter => (!waiter.IsHolder, waiter.Arrival))];
        foreach (var cohort in _cohorts)
        {
            cohort.Members.Clear();
            reports.Dissolved(cohort);
        }

        waiters.ForEach(reports.Left);
        _waiters.Clear();
        _cohorts.Clear();
        _leaders.Clear();
        (_lastOfHolders, _hasMixed) = (null, false);
        foreach (var waiter in waiters)
            Enqueue(new(waiter.Batch, waiter.IsHolder, waiter.Arrival), reports);
    }

    /// <summary>Finds a cohort's blockers, but for those of an earlier cohort that is like it.</summary>
    private void Examine(Cohort cohort, Cohort? alike, QueueReports reports)
    {
        cohort.Blockers = [];
        cohort.Follows = cohort.IsSolitary ? PairWithRival(cohort, reports) : alike;
        (cohort.Follows?.Followers ?? _leaders).Add(cohort);
        reports.Restate(cohort);
        if (cohort.Follows is null)
        {
            foreach (long holder in entry.OthersInTheWayOf(cohort.Members.First!.Value.Batch) ?? [])
                cohort.Blockers[holder] = entry.ModeInTheWayOf(cohort.Claim, holder)!;
        }

        if (cohort.IsOfHolders)
            return;
        for (var ahead = cohort.Follows?.Place.Next ?? _cohorts.First; ahead != cohort.Place; ahead = ahead!.Next)
        {
            foreach (var waiter in InTheWay(ahead!.Value, cohort.Claim))
                cohort.Blockers.TryAdd(waiter.Batch.Transaction, waiter.Claim.Mode);
        }
    }

    /// <summary>
    /// When N readers all go on to write, any two are a deadlock, and one of the two must go whoever else they wait for.
    /// So each names only its neighbour in the queue, until that is gone.
    /// </summary>
    private Cohort? PairWithRival(Cohort cohort, QueueReports reports)
    {
        if (entry.HolderCount <= few)
            return null;
        long own = cohort.Members.First!.Value.Batch.Transaction;
        foreach (var rival in (Cohort?[])[cohort.Place.Previous?.Value, cohort.Place.Next?.Value])
        {
            if (rival is not { IsSolitary: true })
                continue;
            long other = rival.Members.First!.Value.Batch.Transaction;
            if (entry.ModeInTheWayOf(cohort.Claim, other) is not { } theirs || entry.ModeInTheWayOf(rival.Claim, own) is not { } mine)
                continue;
            cohort.Blockers[other] = theirs;
            if (rival.Blockers.TryAdd(own, mine))
                reports.Add(rival, new(own, mine));
            return rival;
        }

        return null;
    }

    private void Dequeue(Waiter waiter, QueueReports reports)
    {
        var cohort = waiter.Cohort;
        _waiters.Remove(waiter.Batch.Transaction);
        cohort.Members.Remove(waiter.Place);
        reports.Left(waiter);
        if (cohort.Members.Count > 0)
            return;

        if (_lastOfHolders == cohort.Place)
            _lastOfHolders = cohort.Place.Previous;
        _cohorts.Remove(cohort.Place);
        (cohort.Follows?.Followers ?? _leaders).Remove(cohort);
        reports.Dissolved(cohort);
        foreach (var follower in cohort.Followers)
        {
            follower.IsMixed |= cohort.IsMixed;
            Examine(follower, cohort.Follows, reports);
        }

        if (_waiters.Count == 0)
            entry.Queue = null;
    }

    /// <summary>Tells the leaders that a transaction holds, or waits for, something else than before.</summary>
    private void Reconsider(long transaction, QueueReports reports)
    {
        var waiter = _waiters.GetValueOrDefault(transaction);
        foreach (var leader in _leaders)
        {
            if (waiter?.Cohort == leader)
                continue;
            bool waitsAhead = waiter is not null && !leader.IsOfHolders && waiter.Cohort.IsAheadOf(leader) && Clash(waiter.Claim, leader.Claim);
            if ((entry.ModeInTheWayOf(leader.Claim, transaction) ?? (waitsAhead ? waiter!.Claim.Mode : null)) is not { } mode)
            {
                if (leader.Blockers.Remove(transaction))
                    reports.Restate(leader);
            }
            else if (leader.Blockers.TryAdd(transaction, mode))
            {
                reports.Add(leader, new(transaction, mode));
            }
        }
    }
}
