// Invariant: whenever waits form a cycle, the waits that have been reported form one too, and otherwise they do not.
// Reason: a deadlock is found only from those reports, never by a timeout.

using System.Runtime.InteropServices;

namespace ActorXml.Core.Protocols;

/// <summary>Hears what becomes of batches. It must not call back into the table.</summary>
internal interface IClaimObserver
{
    /// <summary>The junction is new, or stands for these in place of what it stood for.</summary>
    void StandsFor(long junction, List<Blocker> blockers);

    /// <summary>The junction stands for these too.</summary>
    void AlsoStandsFor(long junction, List<Blocker> blockers);

    void Dissolved(long junction);

    /// <summary>The batch waits for whomever the junction stands for.</summary>
    void Blocked(ClaimBatch batch, long junction);

    /// <summary>The batch waits no longer, because it was granted or its transaction ended.</summary>
    void Unblocked(ClaimBatch batch);

    /// <summary>The batch has all its claims up to its <see cref="ClaimBatch.End"/>.</summary>
    void Granted(ClaimBatch batch);
}

/// <summary>The locks and marks of one owner, for every protocol.</summary>
/// <param name="observer">Hears of waits and grants.</param>
/// <param name="few">The length up to which a queue is reported in full.</param>
/// <param name="crowd">The number of holders from which on a resource indexes them.</param>
internal sealed class ClaimTable(IClaimObserver observer, int few = 8, int crowd = 128)
{
    private const int MaxSpares = 256;

    private readonly Dictionary<Resource, ClaimEntry> _entries = [];
    private readonly Dictionary<long, List<ClaimEntry>> _byTransaction = [];
    private readonly Stack<ClaimEntry> _spareEntries = new();
    private readonly Stack<List<ClaimEntry>> _spareLists = new();

    // What the current call has yet to do, and to tell.
    private readonly Queue<ClaimQueue> _toReview = new();
    private readonly QueueReports _reports = new(observer);
    private readonly List<ClaimBatch> _granted = [];

    public int Count => _entries.Count;

    public void Claim(ClaimBatch batch)
    {
        Advance(batch);
        Finish();
    }

    /// <summary>Takes away everything that a transaction holds or waits for here, and lets others go on.</summary>
    public void Release(long transaction)
    {
        if (!_byTransaction.Remove(transaction, out var entries))
            return;
        foreach (var entry in entries)
        {
            entry.Remove(transaction);
            entry.Queue?.Remove(transaction, _reports);
            if (entry.Queue is { } queue)
                _toReview.Enqueue(queue);
            else if (entry.IsEmpty && _entries.Remove(entry.Resource) && _spareEntries.Count < MaxSpares)
                _spareEntries.Push(entry);
        }

        entries.Clear();
        if (entries.Capacity <= MaxSpares && _spareLists.Count < MaxSpares)
            _spareLists.Push(entries);
        Finish();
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
        foreach (var batch in entry.Queue?.Batches ?? [])
            batch.End = batch.Next + 1;
    }

    private List<ClaimEntry> EntriesOf(long transaction) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_byTransaction, transaction, out _) ??= _spareLists.TryPop(out var spare) ? spare : [];

    /// <summary>Grants a batch's claims until one has to wait.</summary>
    private void Advance(ClaimBatch batch)
    {
        var mine = EntriesOf(batch.Transaction);
        for (; batch.Next < batch.End; batch.Next++)
        {
            var entry = EntryOf(batch.NextClaim.Resource);
            bool isHolder = entry.IsHeldBy(batch.Transaction);
            if (!isHolder)
                mine.Add(entry);
            if (entry.Queue is null && !entry.KeepsOut(batch))
            {
                entry.Grant(batch);
                continue;
            }

            var queue = entry.Queue ??= new(entry, few);

            // A conversion may give up a right that others wait for.
            if (isHolder)
                _toReview.Enqueue(queue);
            if (!queue.TryGrant(batch, isHolder, _reports))
                return;
        }

        _granted.Add(batch);
    }

    private ClaimEntry EntryOf(in Resource resource)
    {
        ref var entry = ref CollectionsMarshal.GetValueRefOrAddDefault(_entries, resource, out _);
        if (entry is null)
            (entry = _spareEntries.TryPop(out var spare) ? spare : new(crowd)).Resource = resource;
        return entry;
    }

    /// <summary>A batch goes on before the next in the queue is granted. Statements that read a node and then write it would otherwise all read it first, and deadlock.</summary>
    private void Finish()
    {
        while (_toReview.TryDequeue(out var queue))
        {
            while (queue.GrantNext(_reports) is { } batch)
            {
                batch.Next++;
                Advance(batch);
            }
        }

        _reports.Send();
        foreach (var batch in _granted)
            observer.Granted(batch);
        _granted.Clear();
    }
}
