using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>Writes documents as the first checkpoint of a new store.</summary>
internal sealed class BackupWriter(PageDatabase pages, MemoryBudget memory, Histories histories)
{
    /// <summary>The histories of small documents share a transaction, up to this size.</summary>
    private const int MostUnwrittenBytes = 4 << 20;

    private readonly List<EntryLog> _unwritten = [];
    private long _unwrittenBytes;

    public void Write(BackupSource source, CancellationToken cancellationToken)
    {
        List<ManifestEntry> entries = [];
        foreach (var document in source.Documents)
        {
            var copy = new SavedDocument(pages, memory, document.Name, entries.Count + 1, 0);
            copy.Copy(document.Content, cancellationToken);
            using (var past = document.History)
            {
                var history = histories.New(document.Name, copy.Id);
                history.Adopt(past, past.Marks with { ForeignUpTo = 0 });
                Add(history.Entries);
            }

            document.Work.ForEach(copy.Work.Append);
            Add(copy.Work);
            entries.Add(new(document.Name, copy.Id, document.Version, document.LastWork, copy.Directory));
        }

        WriteEntries();
        pages.Commit(() => pages.Write(new Manifest(source.Commit, 0, entries) { Settings = source.Settings }));
        pages.Compact();
    }

    private void Add(EntryLog log)
    {
        _unwritten.Add(log);
        _unwrittenBytes += log.UnwrittenBytes;
        if (_unwrittenBytes >= MostUnwrittenBytes)
            WriteEntries();
    }

    private void WriteEntries()
    {
        pages.Commit(() => _unwritten.ForEach(log => log.Write((_, _, _) => true)));
        _unwritten.Clear();
        _unwrittenBytes = 0;
    }
}
