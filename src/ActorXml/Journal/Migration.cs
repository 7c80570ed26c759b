// Invariant: the migration is one SQL transaction, with the manifest that says it is done.
// Reason: a kill at any point then leaves the checkpoint of format 1 whole, and the next open starts again.

using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>Brings a checkpoint from format 1 to today's, by giving each document its indexes. The journal and the history stay as they are.</summary>
internal static class Migration
{
    /// <summary>Gives the manifest that holds afterwards.</summary>
    public static Manifest Run(PageDatabase pages, Manifest manifest)
    {
        if (manifest.Format >= DocumentDirectory.Format)
            return manifest;

        var migrated = manifest;
        pages.Atomically(() =>
        {
            migrated = new(manifest.Commit, manifest.JournalSequence, [.. manifest.Documents.Select(entry => Migrate(pages, entry))]);
            pages.Write(migrated);
        });
        return migrated;
    }

    private static ManifestEntry Migrate(PageDatabase pages, ManifestEntry entry)
    {
        var saved = new SavedDocument(pages, entry.Name, entry.Id, entry.Directory);
        if (TryRead(saved) is not { } content)
            return entry;
        saved.Write(content, out long directory);
        return entry with { Directory = directory };
    }

    /// <summary>A damaged document must not keep the others shut. It stays as it is, and whoever reads it hears of the damage.</summary>
    private static DocumentVersion? TryRead(SavedDocument saved)
    {
        try
        {
            return saved.Content();
        }
        catch (StoreDamagedException)
        {
            return null;
        }
    }
}
