using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

/// <summary>
/// Keeps the pages in memory within a bound, by letting go of whole documents that are saved, those not used lately first.
/// It looks each time an eighth of the bound has been read or imported. The last document always stays, however large.
/// </summary>
internal sealed class MemoryBudget(long bytes, Func<StoreState> durable, Func<long, SavedDocument?> savedOf)
{
    private readonly Lock _sweeping = new();
    private long _grown;

    /// <summary>Whether the bound was missed for documents whose changes no checkpoint has saved yet.</summary>
    public bool NeedsCheckpoint { get; private set; }

    public void Grew(long by)
    {
        if (Interlocked.Add(ref _grown, by) >= bytes / 8)
            Sweep();
    }

    public void AfterCheckpoint()
    {
        if (NeedsCheckpoint)
            Sweep();
        NeedsCheckpoint = false;
    }

    private void Sweep()
    {
        if (!_sweeping.TryEnter())
            return;
        try
        {
            Interlocked.Exchange(ref _grown, 0);
            var resident = (
                from document in durable().Documents.Values
                let content = document.Cell.Loaded
                let saved = savedOf(document.Id)
                where content is not null && saved is not null
                orderby document.Cell.WasUsed, document.Version
                select (document.Cell, Saved: saved, IsSaved: saved.Holds(content), Size: saved.MemoryOf(content))).ToList();
            long excess = resident.Sum(document => document.Size) - (bytes - (bytes / 8));
            foreach (var (cell, saved, isSaved, size) in resident.SkipLast(1))
            {
                if (excess > 0 && isSaved && cell.TryUnload(saved.Content))
                {
                    saved.ForgetUnclaimed();
                    excess -= size;
                }
            }

            resident.ForEach(document => document.Cell.WasUsed = false);
            NeedsCheckpoint = excess > 0 && resident.SkipLast(1).Any(document => !document.IsSaved);
        }
        finally
        {
            _sweeping.Exit();
        }
    }
}
