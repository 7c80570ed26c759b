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
/// <param name="Lineage">Its history, which goes with it if it was dropped.</param>
internal readonly record struct Retirement(long Commit, long LastReader, bool WasDropped, long Lineage);

/// <summary>The documents that durable commits have dropped or replaced, and that are still on disk or marked there.</summary>
internal sealed class RetiredDocuments(PageDatabase pages, Histories histories)
{
    private readonly ConcurrentDictionary<SavedDocument, Retirement> _retired = new();
    private readonly ConcurrentDictionary<long, bool> _marked = new();

    public ICollection<long> Marked => _marked.Keys;

    public IEnumerable<long> Lineages => _retired.Values.Select(retirement => retirement.Lineage);

    public bool IsEmpty => _retired.IsEmpty;

    public void ReadMarks() => pages.Marks().ForEach(document => _marked[document] = true);

    public void Add(SavedDocument document, Retirement retirement) => _retired[document] = retirement;

    /// <summary>A logged change as it is to be replayed onto a state.</summary>
    public DocumentChange ToReplay(DocumentChange change, StoreState state) =>
        (change.Creates ?? state.Documents.GetValueOrDefault(change.Name)) is { } document && _marked.ContainsKey(document.Id) ? change with { Edits = [], Work = null } : change;

    /// <summary>Deletes the dropped documents that no reader reaches. No checkpoint of an earlier state may follow.</summary>
    public void DeleteDropped(Readers readers)
    {
        var dropped = Unreachable(readers, retirement => retirement.WasDropped);
        var ids = dropped.ConvertAll(document => document.Id);
        pages.Mark(ids.FindAll(document => !_marked.ContainsKey(document)));
        ids.ForEach(document => _marked[document] = true);
        pages.Delete(LineagesEndedBy(dropped), ids);
    }

    /// <summary>Deletes those that a checkpoint no longer lists and no reader reaches, and gives them.</summary>
    public List<SavedDocument> DeleteUpTo(long checkpointed, Readers readers)
    {
        var gone = Unreachable(readers, retirement => retirement.Commit <= checkpointed);
        var ended = LineagesEndedBy(gone);
        pages.Delete(ended, gone.ConvertAll(document => document.Id));
        ended.ForEach(histories.Forget);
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

    private List<long> LineagesEndedBy(List<SavedDocument> documents) => [.. documents.Select(document => _retired[document]).Where(retirement => retirement.WasDropped).Select(retirement => retirement.Lineage)];

    /// <summary>Whoever reaches a document may read its history, so a dropped one waits for the readers of those that it replaced.</summary>
    private List<SavedDocument> Unreachable(Readers readers, Predicate<Retirement> isDue)
    {
        var byReach = _retired.ToLookup(retired => readers.Reach(retired.Key, retired.Value));
        var read = byReach[true].Select(retired => retired.Value.Lineage).ToHashSet();
        return [.. byReach[false].Where(retired => isDue(retired.Value) && !(retired.Value.WasDropped && read.Contains(retired.Value.Lineage))).Select(retired => retired.Key)];
    }
}
