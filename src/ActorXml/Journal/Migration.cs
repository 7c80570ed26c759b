// Invariant: format 1's segments are deleted in the one SQL transaction whose manifest names the new ones.
// Reason: a kill at any point then leaves the checkpoint of format 1 whole, and the next open starts again.

using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>Brings a checkpoint from format 1 to today's, by writing each document anew. The journal and the history stay as they are.</summary>
internal static class Migration
{
    /// <summary>Gives the manifest that holds afterwards.</summary>
    public static Manifest Run(PageDatabase pages, MemoryBudget memory, Manifest manifest)
    {
        if (manifest.Format >= DocumentDirectory.Format)
            return manifest;

        var saves = manifest.Documents.Select(entry => (Entry: entry, Save: new SavedDocument(pages, memory, entry.Name, entry.Id, entry.Directory).AsItIs(upgrades: true))).ToList();
        var migrated = new Manifest(manifest.Commit, manifest.JournalSequence, [.. saves.Select(saved => saved.Entry with { Directory = saved.Save.Directory })])
        {
            Settings = new(BoundsOf(pages), []),
        };
        pages.Commit(() =>
        {
            saves.ForEach(saved => saved.Save.DeleteObsolete(pages, saved.Entry.Id));
            pages.Write(migrated);
        });
        pages.Compact();
        return migrated;
    }

    /// <summary>Format 1 does not say under which bounds it was run. They were at least what its histories hold, which must not be trimmed for that.</summary>
    private static HistoryBounds BoundsOf(PageDatabase pages)
    {
        var (count, size) = pages.LargestHistory();
        return new(Math.Max(count, HistoryBounds.Default.Versions), Math.Max(size, HistoryBounds.Default.Bytes));
    }
}
