// Invariant: pages.db always holds one whole checkpoint. Its pages are durable no later than its manifest, and nothing that
// the manifest before needs is deleted sooner. The journal is trimmed only afterwards, so the two together always hold every commit.

using ActorXml.Core.Storage;
using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

/// <summary>Writes one checkpoint: first the changed pages, in as many transactions as they need, and then the manifest.</summary>
/// <param name="pages">The database.</param>
/// <param name="pins">The engine's pins.</param>
/// <param name="histories">They are written and trimmed too.</param>
/// <param name="settings">For the manifest.</param>
internal sealed class CheckpointWriter(PageDatabase pages, Pins pins, Histories histories, StoreSettings settings)
{
    private readonly List<Action> _adoptions = [];

    public void Write(long commit, long sequence, List<(StoredDocument Stored, SavedDocument Saved)> documents)
    {
        foreach (var (stored, saved) in documents)
            histories.Of(saved.Name, stored).KeepReplaced(commit);
        var changed = documents.FindAll(document => !document.Stored.Cell.IsSaved);
        var saves = WritePages(documents, changed.ConvertAll(document => (document.Saved.Id, document.Saved.NextSegment)));
        try
        {
            pages.Commit(() =>
            {
                _adoptions.Add(histories.WriteDepartures());
                pages.Write(new Manifest(commit, sequence, [.. documents.Zip(saves, (document, save) => Finish(document.Stored, document.Saved, save))]) { Settings = settings });
            });
        }
        catch
        {
            // The manifest may have landed all the same, so the segments that are on disk stay until the next one.
            changed.ForEach(document => pages.ForgetWaiting(document.Saved.Id, document.Saved.Directory + 1));
            throw;
        }

        _adoptions.ForEach(adopt => adopt());
        var readers = new Readers(pins);
        foreach (var (stored, saved) in changed)
        {
            stored.Cell.SavedIn(saved);
            readers.NoteSaved(saved, commit);
        }
    }

    private List<PendingSave> WritePages(List<(StoredDocument Stored, SavedDocument Saved)> documents, List<(long Document, long Segment)> firstNew)
    {
        try
        {
            // An import that format 1 left in the journal is upgraded now.
            return documents.ConvertAll(document => document.Stored.Cell.IsSaved
                ? document.Saved.AsItIs(upgrades: document.Saved.CreatedAt > 0)
                : document.Saved.Write(document.Stored.Content, pins));
        }
        catch
        {
            firstNew.ForEach(first => pages.Discard(first.Document, first.Segment));
            throw;
        }
    }

    /// <summary>A document's part of the manifest's transaction.</summary>
    private ManifestEntry Finish(StoredDocument document, SavedDocument saved, PendingSave save)
    {
        save.DeleteObsolete(pages, document.Id);
        _adoptions.Add(save.Adopt);
        _adoptions.Add(histories.Of(saved.Name, document).Write());
        var neededFrom = new Lazy<long>(() => WorkLog.NeededFrom(saved.Work, document.LastWork));
        _adoptions.Add(saved.Work.Write((chunk, _, _) => chunk.Last >= neededFrom.Value));
        return new(saved.Name, document.Id, document.Version, document.LastWork, save.Directory) { Lineage = document.Lineage };
    }
}
