using ActorXml.Core.Documents;

namespace ActorXml.Journal;

/// <summary>
/// How one engine shares out <see cref="XmlStoreOptions.MemoryBudget"/>. Three quarters go to the cache of stored pages. An eighth is for
/// changes since the last checkpoint began, and another for those that it is still writing, so writers that outrun it are held back.
/// </summary>
/// <param name="bytes">The budget.</param>
/// <param name="cache">The cache, which a node's partitions share.</param>
/// <param name="engines">How many engines share the budget.</param>
internal sealed class MemoryBudget(long bytes, PageCache cache, int engines = 1)
{
    private const int LeastUnsaved = 256 * 1024;

    /// <summary>At worst each index change copies a leaf of its own.</summary>
    private const int BytesPerIndexChange = 1024;

    private readonly long _mostUnsaved = Math.Max(LeastUnsaved, bytes / 8 / engines);
    private long _unsaved;
    private volatile Task? _checkpoint;

    public MemoryBudget(long bytes)
        : this(bytes, CacheFor(bytes))
    {
    }

    public long Bytes => bytes;

    public PageCache Cache => cache;

    /// <summary>How many index changes can be merged at once.</summary>
    public int IndexChanges => (int)Math.Min(int.MaxValue, _mostUnsaved / BytesPerIndexChange);

    /// <summary>The size of a journal event, with the history that it makes, at which it takes no more commits.</summary>
    public long EventBytes => Math.Min(_mostUnsaved / 2, 8 << 20);

    public bool NeedsCheckpoint => Volatile.Read(ref _unsaved) >= _mostUnsaved;

    /// <summary>What a new transaction waits for, if anything: a checkpoint that is running already, and so depends on no transaction.</summary>
    public Task? Room => NeedsCheckpoint ? _checkpoint : null;

    public static PageCache CacheFor(long bytes) => PageCache.Within(bytes - (bytes / 4));

    public void NoteUnsaved(long more) => Interlocked.Add(ref _unsaved, more);

    /// <summary>Marks a checkpoint as running. Its end, failed or not, admits those who wait.</summary>
    public IDisposable Saving()
    {
        var checkpoint = new Checkpoint(this);
        Interlocked.Exchange(ref _unsaved, 0);
        _checkpoint = checkpoint.Task;
        return checkpoint;
    }

    private sealed class Checkpoint(MemoryBudget budget) : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), IDisposable
    {
        public void Dispose()
        {
            budget._checkpoint = null;
            SetResult();
        }
    }
}
