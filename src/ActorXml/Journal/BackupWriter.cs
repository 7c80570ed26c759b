using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>Writes documents as the first checkpoint of a new store.</summary>
internal sealed class BackupWriter(PageDatabase pages, MemoryBudget memory)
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
            Add(document.History, copy.History);
            Add(document.Work, copy.Work);
            entries.Add(new(document.Name, copy.Id, document.Version, document.LastWork, copy.Directory));
        }

        WriteEntries();
        pages.Commit(() => pages.Write(new Manifest(source.Commit, 0, entries)));
        pages.Compact();
    }

    private void Add(List<byte[]> entries, EntryLog log)
    {
        entries.ForEach(log.Append);
        _unwritten.Add(log);
        _unwrittenBytes += entries.Sum(entry => (long)entry.Length);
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
