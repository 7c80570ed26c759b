// A dropped or replaced document leaves the disk after the checkpoint that no longer lists it, since recovery would replay
// its last edits. But a checkpoint needs room. So on a disk that has little, a dropped document is marked and deleted
// at once, and recovery passes over the edits of marked documents. The mark goes after the next checkpoint.

using System.Collections.Concurrent;
using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

/// <summary>What ended a document.</summary>
/// <param name="Commit">The commit that dropped or replaced it.</param>
/// <param name="LastReader">The last pin that was taken before that could be seen.</param>
/// <param name="WasDropped">False if it was replaced. Replaying that reads it.</param>
internal readonly record struct Retirement(long Commit, long LastReader, bool WasDropped);

/// <summary>The documents that durable commits have dropped or replaced, and that are still on disk or marked there.</summary>
internal sealed class RetiredDocuments(PageDatabase pages)
{
    private readonly ConcurrentDictionary<SavedDocument, Retirement> _retired = new();
    private readonly ConcurrentDictionary<long, bool> _marked = new();

    public ICollection<long> Marked => _marked.Keys;

    public bool IsEmpty => _retired.IsEmpty;

    public void ReadMarks() => pages.Marks().ForEach(document => _marked[document] = true);

    public void Add(SavedDocument document, Retirement retirement) => _retired[document] = retirement;

    /// <summary>A logged change as it is to be replayed onto a state.</summary>
    public DocumentChange ToReplay(DocumentChange change, StoreState state) =>
        (change.Creates ?? state.Documents.GetValueOrDefault(change.Name)) is { } document && _marked.ContainsKey(document.Id) ? change with { Edits = [], Work = null } : change;

    /// <summary>Deletes the dropped documents that no reader reaches. No checkpoint of an earlier state may follow.</summary>
    public void DeleteDropped(Readers readers)
    {
        var dropped = Unreachable(readers, retirement => retirement.WasDropped).ConvertAll(document => document.Id);
        pages.Mark(dropped.FindAll(document => !_marked.ContainsKey(document)));
        dropped.ForEach(document => _marked[document] = true);
        pages.Delete(dropped);
    }

    /// <summary>Deletes those that a checkpoint no longer lists and no reader reaches, and gives them.</summary>
    public List<SavedDocument> DeleteUpTo(long checkpointed, Readers readers)
    {
        var gone = Unreachable(readers, retirement => retirement.Commit <= checkpointed);
        pages.Delete(gone.ConvertAll(document => document.Id));
        Unmark(gone.ConvertAll(document => document.Id));
        gone.ForEach(document => _retired.TryRemove(document, out _));
        return gone;
    }

    public void Unmark(List<long> documents)
    {
        var marked = documents.FindAll(_marked.ContainsKey);
        pages.Unmark(marked);
        marked.ForEach(document => _marked.TryRemove(document, out _));
    }

    private List<SavedDocument> Unreachable(Readers readers, Predicate<Retirement> isDue) =>
        [.. _retired.Where(retired => isDue(retired.Value) && !readers.Reach(retired.Key, retired.Value)).Select(retired => retired.Key)];
}
