// Invariant: only what a durable manifest has no use for is removed, and in transactions after that manifest's.
// Reason: a transaction that reports a failure may have landed or not, and either way the older checkpoint must be whole.

using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>Gives back the room of dead pages. A page never moves, so its segment is written again without it.</summary>
internal sealed class Reclaimer(PageDatabase pages)
{
    /// <summary>So many segments are rewritten in one transaction.</summary>
    private const int Batch = 512;

    public void Thin(IEnumerable<SavedDocument> documents, Readers readers)
    {
        var worthIt = documents.Where(document => document.Dead is { IsEmpty: false }).SelectMany(document =>
        {
            document.Dead!.Release(lastReader => readers.FirstUnreachable(document, lastReader));
            return document.Dead.WorthRemoving(document.LiveBytes).Select(dead => (Document: document, Dead: dead));
        });
        foreach (var batch in worthIt.Chunk(Batch))
        {
            pages.Atomically(() => Array.ForEach(batch, segment => Rewrite(segment.Document, segment.Dead)));
            foreach (var done in batch.GroupBy(segment => segment.Document, segment => segment.Dead.Key))
                done.Key.Dead!.Removed(done.ToHashSet());
        }
    }

    private void Rewrite(SavedDocument document, IGrouping<long, DeadPage> dead)
    {
        try
        {
            // A directory lists dead pages until the next one is written, so after a restart their segment may be gone already.
            byte[][] parts = document.Pages.TryRead(dead.Key) ?? [];
            foreach (var page in dead.Where(page => page.Address.Slot < parts.Length))
                parts[page.Address.Slot] = [];
            if (Array.Exists(parts, part => part.Length > 0))
                pages.Write(document.Id, dead.Key, SegmentCodec.Encode(document.Id, dead.Key, parts));
            else
                pages.Delete(document.Id, dead.Key, dead.Key + 1);
        }
        catch (StoreDamagedException)
        {
            // It stays as it is, and whoever needs a page of it hears of the damage.
        }
    }
}
