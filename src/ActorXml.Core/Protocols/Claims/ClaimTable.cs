// Invariant: the blockers last reported for a waiting batch include every transaction that it now waits for.
// Reason: a deadlock is found only from those reports, never by a timeout.

using System.Runtime.InteropServices;

namespace ActorXml.Core.Protocols;

/// <summary>Hears what becomes of batches. It must not call back into the table.</summary>
internal interface IClaimObserver
{
    /// <summary>The batch waits, or now waits for other transactions than before.</summary>
    void Blocked(ClaimBatch batch, List<Blocker> blockers);

    /// <summary>The batch waits no longer, because it was granted or its transaction ended.</summary>
    void Unblocked(ClaimBatch batch);

    /// <summary>The batch has all its claims up to its <see cref="ClaimBatch.End"/>.</summary>
    void Granted(ClaimBatch batch);
}

/// <summary>A transaction that holds a conflicting mode, or is ahead in the queue for one.</summary>
internal readonly record struct Blocker(long Transaction, LockMode? Mode = null);

/// <summary>The locks and marks of one owner, for every protocol.</summary>
internal sealed class ClaimTable(IClaimObserver observer)
{
    private const int MaxSpares = 256;

    private readonly Dictionary<Resource, ClaimEntry> _entries = [];
    private readonly Dictionary<long, List<ClaimEntry>> _byTransaction = [];
    private readonly Stack<ClaimEntry> _spareEntries = new();
    private readonly Stack<List<ClaimEntry>> _spareLists = new();

    public int Count => _entries.Count;

    public void Claim(ClaimBatch batch)
    {
        var claims = CollectionsMarshal.AsSpan(batch.Claims);
        var mine = EntriesOf(batch.Transaction);
        for (; batch.Next < batch.End; batch.Next++)
        {
            ref readonly var claim = ref claims[batch.Next];
            ref var entry = ref CollectionsMarshal.GetValueRefOrAddDefault(_entries, claim.Resource, out _);
            if (entry is null)
                (entry = _spareEntries.TryPop(out var spare) ? spare : new()).Resource = claim.Resource;
            bool holder = entry.IsHeldBy(batch.Transaction);
            if (!holder)
                mine.Add(entry);
            if (entry.BlockersOf(batch, holder ? 0 : entry.Queue.Count) is { } blockers)
            {
                entry.Enqueue(new(batch, holder) { Blockers = blockers });
                observer.Blocked(batch, blockers);
                if (holder)
                    Review(entry, ended: 0);
                return;
            }

            entry.Grant(batch);
            if (holder && entry.Queue.Count > 0)
                Review(entry, ended: 0);
        }

        observer.Granted(batch);
    }

    /// <summary>Takes away everything that a transaction holds or waits for here, and lets others go on.</summary>
    public void Release(long transaction)
    {
        if (!_byTransaction.Remove(transaction, out var entries))
            return;
        List<ClaimEntry>? contended = null;
        foreach (var entry in entries)
        {
            if (entry.Remove(transaction) is { } waiting)
                observer.Unblocked(waiting);
            if (entry.Queue.Count > 0)
                (contended ??= []).Add(entry);
            else if (entry.IsEmpty && _entries.Remove(entry.Resource) && _spareEntries.Count < MaxSpares)
                _spareEntries.Push(entry);
        }

        entries.Clear();
        if (entries.Capacity <= MaxSpares && _spareLists.Count < MaxSpares)
            _spareLists.Push(entries);
        foreach (var entry in CollectionsMarshal.AsSpan(contended))
            Review(entry, transaction);
    }

    /// <summary>Gives up every entry, for a change of owners.</summary>
    public List<ClaimEntry> Surrender()
    {
        List<ClaimEntry> entries = [.. _entries.Values];
        _entries.Clear();
        _byTransaction.Clear();
        return entries;
    }

    /// <summary>Takes over an entry. A batch that waits in it goes back for routing after this claim, as its later ones may now lie elsewhere.</summary>
    public void Adopt(ClaimEntry entry)
    {
        _entries.Add(entry.Resource, entry);
        foreach (long transaction in entry.Transactions)
            EntriesOf(transaction).Add(entry);
        foreach (var waiter in entry.Queue)
            waiter.Batch.End = waiter.Batch.Next + 1;
    }

    private List<ClaimEntry> EntriesOf(long transaction) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_byTransaction, transaction, out _) ??= _spareLists.TryPop(out var spare) ? spare : [];

    /// <summary>Grants what can be granted, in queue order, and reports whose blockers have changed other than by the ended transaction.</summary>
    private void Review(ClaimEntry entry, long ended)
    {
        List<ClaimBatch>? resumed = null;
        for (int i = 0; i < entry.Queue.Count; i++)
        {
            var waiter = entry.Queue[i];
            if (entry.BlockersOf(waiter.Batch, waiter.IsHolder ? 0 : i) is not { } blockers)
            {
                entry.Queue.RemoveAt(i);
                entry.Grant(waiter.Batch);
                waiter.Batch.Next++;
                observer.Unblocked(waiter.Batch);
                (resumed ??= []).Add(waiter.Batch);
                i = -1;
                continue;
            }

            if (!SameTransactions(waiter.Blockers, blockers, ended))
                observer.Blocked(waiter.Batch, blockers);
            waiter.Blockers = blockers;
        }

        foreach (var batch in CollectionsMarshal.AsSpan(resumed))
            Claim(batch);
    }

    private static bool SameTransactions(List<Blocker> before, List<Blocker> now, long ended)
    {
        int next = 0;
        foreach (var blocker in before)
        {
            if (blocker.Transaction != ended && (next == now.Count || now[next++].Transaction != blocker.Transaction))
                return false;
        }

        return next == now.Count;
    }
}
