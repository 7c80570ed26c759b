// An import has no edits to take back, so the version that it replaced is kept whole: as the segments that a checkpoint would
// write, in rows of the history. They are made by the checkpoint that follows, off the path of commits.
//
// Invariant: the rows are whole before that checkpoint's manifest is written, and only then may the replaced document's own
// pages go. After a crash in between, the journal names the version again, and its rows are written anew.

using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

/// <summary>The versions of one document that imports have replaced, each under the version of its import.</summary>
internal sealed class ReplacedVersions(PageDatabase pages, long lineage, Func<Dictionary<long, long>> storedSizes)
{
    /// <summary>A version counts for at least this much, which bounds their number.</summary>
    private const int LeastBytes = 4096;

    private const int BytesPerTransaction = 1 << 20;

    private readonly Lock _gate = new(), _readingPages = new();
    private readonly SortedDictionary<long, StoredDocument> _waiting = [];

    private Dictionary<long, long> Stored => field ??= storedSizes();

    public void Add(long import, StoredDocument replaced)
    {
        lock (_gate)
            _waiting[import] = replaced;
    }

    /// <summary>The imports, newest first, each with the bytes that are on disk for it, or null while it waits for a checkpoint.</summary>
    public List<(long Import, long? Bytes)> All()
    {
        lock (_gate)
            return [.. Stored.Keys.Union(_waiting.Keys).OrderDescending().Select(import => (import, _waiting.ContainsKey(import) ? default(long?) : Math.Max(LeastBytes, Stored[import])))];
    }

    public bool Has(long import)
    {
        lock (_gate)
            return _waiting.ContainsKey(import) || Stored.ContainsKey(import);
    }

    /// <summary>A copy that depends on nothing in the store. Null if it is not kept.</summary>
    public DocumentVersion? Read(long import)
    {
        var copy = new DocumentCopy();
        return TryRead(import, copy.Add) ? copy.Finish() : null;
    }

    /// <summary>Hands over its segments. False if it is not kept, or was trimmed meanwhile.</summary>
    public bool TryRead(long import, Action<byte[]> take)
    {
        lock (_readingPages)
        {
            if (WaitingFor(import) is { } waiting)
            {
                foreach (byte[] segment in DocumentCopy.SegmentsOf(waiting.Content))
                    take(segment);
                return true;
            }
        }

        for (long part = 1; Has(import) && pages.ReadRow(lineage, -import, part) is { } segment; part++)
            take(segment);
        return Has(import);
    }

    /// <summary>Writes one that waits, and gives what it takes. Null if it is damaged or the disk has no room for it, which must not stop a checkpoint.</summary>
    public long? TryKeep(long import)
    {
        var replaced = WaitingFor(import)!;
        try
        {
            if (pages.Disk?.IsTight == true)
                return null;
            return Math.Max(LeastBytes, Write(import, DocumentCopy.SegmentsOf(replaced.Content)));
        }
        catch (ActorXmlException failure) when (failure is StoreDamagedException || pages.Disk?.IsTight == true)
        {
            return null;
        }
    }

    public long Write(long import, IEnumerable<byte[]> segments)
    {
        List<byte[]> batch = [];
        long parts = 0, bytes = 0, written = 0;
        void Flush()
        {
            pages.Atomically(() =>
            {
                if (parts == 0)
                    pages.DeleteRows(lineage, -import, long.MaxValue);
                foreach (byte[] segment in batch)
                    pages.WriteRow(lineage, -import, new(++parts, parts, 1, segment.Length), segment);
            });
            batch.Clear();
            written = bytes;
        }

        foreach (byte[] segment in segments)
        {
            batch.Add(segment);
            if ((bytes += segment.Length) - written >= BytesPerTransaction)
                Flush();
        }

        Flush();
        Settle(import, bytes);
        return bytes;
    }

    /// <summary>Gives up those of the imports up to a version. Readers lose sight of them before their rows go.</summary>
    public void DeleteUpTo(long version)
    {
        List<long> gone = [.. All().Select(kept => kept.Import).Where(import => import <= version)];
        if (gone.Count == 0)
            return;
        foreach (long import in gone)
            Settle(import, null);
        pages.DeleteReplaced(lineage, version);
    }

    private StoredDocument? WaitingFor(long import)
    {
        lock (_gate)
            return _waiting.GetValueOrDefault(import);
    }

    /// <summary>Once a version waits no more, its own pages may be deleted. So this waits for whoever is reading them.</summary>
    /// <param name="import">The import that replaced it.</param>
    /// <param name="storedBytes">Null if it is given up.</param>
    private void Settle(long import, long? storedBytes)
    {
        lock (_readingPages)
        {
            lock (_gate)
            {
                _waiting.Remove(import);
                if (storedBytes is { } bytes)
                    Stored[import] = bytes;
                else
                    Stored.Remove(import);
            }
        }
    }
}
