using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

/// <summary>
/// Keeps the pages in memory within a bound, by letting go of whole documents that are saved, those not used lately first.
/// It looks each time an eighth of the bound has been read or written. The last document always stays, however large.
/// A changed document must wait for a checkpoint, so writers that outrun the checkpoints are held back.
/// </summary>
internal sealed class MemoryBudget(long bytes, Func<StoreState> durable, Func<long, SavedDocument?> savedOf)
{
    private readonly Lock _sweeping = new();
    private long _grown;
    private volatile bool _needsCheckpoint;
    private volatile Task? _checkpoint;

    /// <summary>Whether the bound was missed for documents whose changes no checkpoint has saved yet.</summary>
    public bool NeedsCheckpoint => _needsCheckpoint;

    /// <summary>What a new transaction waits for, if anything: a checkpoint that is running already, and so depends on no transaction.</summary>
    public Task? Room => _needsCheckpoint ? _checkpoint : null;

    public void Grew(long by)
    {
        if (Interlocked.Add(ref _grown, by) >= bytes / 8)
            Sweep();
    }

    /// <summary>Marks a checkpoint as running. Its end, failed or not, lets go of what is saved and admits those who wait.</summary>
    public IDisposable Saving()
    {
        var checkpoint = new Checkpoint(this);
        _checkpoint = checkpoint.Task;
        return checkpoint;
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
                select (document.Cell, Saved: saved, Content: content)).ToList();
            long[] sizes = resident.Count > 1 ? [.. resident.Select(document => document.Saved.MemoryOf(document.Content))] : [];
            long excess = sizes.Sum() - (bytes - (bytes / 8));
            bool anyUnsaved = false;
            foreach (var ((cell, saved, content), size) in resident.SkipLast(1).Zip(sizes).TakeWhile(_ => excess > 0))
            {
                if (!saved.Holds(content) || !cell.TryUnload(saved.Content))
                {
                    anyUnsaved = true;
                    continue;
                }

                saved.ForgetUnclaimed();
                excess -= size;
            }

            resident.ForEach(document => document.Cell.WasUsed = false);
            _needsCheckpoint = excess > 0 && anyUnsaved;
        }
        finally
        {
            _sweeping.Exit();
        }
    }

    private sealed class Checkpoint(MemoryBudget budget) : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), IDisposable
    {
        public void Dispose()
        {
            try
            {
                if (budget._needsCheckpoint)
                    budget.Sweep();
            }
            finally
            {
                (budget._needsCheckpoint, budget._checkpoint) = (false, null);
                SetResult();
            }
        }
    }
}
