using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>The values are part of the storage format. A negative one holds the version that the import with that number replaced.</summary>
internal enum EntryStream
{
    History = 1,
    Work = 2,
    Marks = 3,
    Departures = 4,
}

/// <summary>A run of entries in one row of the page database.</summary>
internal sealed record EntryChunk(long First, long Last, long Count, long Size);

/// <summary>
/// A document's history, the events of its cooperative work, or the store's departures: entries that each start with a rising number. Those since
/// the last checkpoint are in memory, since the journal can make them again; a checkpoint moves them to disk in chunks.
/// </summary>
internal sealed class EntryLog(PageDatabase pages, string title, long document, EntryStream stream)
{
    private const int MaxBatch = 256;

    private readonly List<byte[]> _tail = [];
    private List<EntryChunk>? _chunks;

    public bool HasUnwritten
    {
        get
        {
            lock (_tail)
                return _tail.Count > 0;
        }
    }

    public long UnwrittenBytes
    {
        get
        {
            lock (_tail)
                return _tail.Sum(entry => (long)entry.Length);
        }
    }

    public static long NumberOf(byte[] entry) => new ByteReader(entry).Number();

    public void Append(byte[] entry)
    {
        lock (_tail)
            _tail.Add(entry);
    }

    /// <summary>The entries after a number, oldest first, including any that are appended meanwhile.</summary>
    public IEnumerable<byte[]> After(long number)
    {
        while (Batch(number + 1, forward: true) is { Count: > 0 } batch)
        {
            foreach (byte[] entry in batch)
                yield return entry;
            number = NumberOf(batch[^1]);
        }
    }

    /// <summary>The entries up to a number, newest first.</summary>
    public IEnumerable<byte[]> BackFrom(long number)
    {
        while (Batch(number, forward: false) is { Count: > 0 } batch)
        {
            foreach (byte[] entry in Enumerable.Reverse(batch))
                yield return entry;
            number = NumberOf(batch[0]) - 1;
        }
    }

    /// <summary>The oldest of the newest entries, or null if there are none.</summary>
    public byte[]? OldestOfLast(long count)
    {
        lock (_tail)
        {
            var chunks = Chunks();
            if (_tail.Count >= count || chunks.Count == 0)
                return _tail.Count == 0 ? null : _tail[(int)Math.Max(0, _tail.Count - count)];
            count -= _tail.Count;
            int index = chunks.Count - 1;
            for (; index > 0 && count > chunks[index].Count; index--)
                count -= chunks[index].Count;
            return Read(chunks[index]) is var entries ? entries[(int)Math.Max(0, entries.Length - count)] : null;
        }
    }

    /// <summary>The entries after a number. A rough tally reads nothing, and leaves out those in the same row as that number.</summary>
    public (long Count, long Size) TallyAfter(long number, bool isRough = false)
    {
        lock (_tail)
        {
            var whole = Chunks().FindAll(chunk => chunk.First > number);
            byte[][] split = !isRough && Chunks().Find(chunk => chunk.First <= number && chunk.Last > number) is { } row ? Read(row) : [];
            var single = split.Concat(_tail).Where(entry => NumberOf(entry) > number).ToList();
            return (whole.Sum(chunk => chunk.Count) + single.Count, whole.Sum(chunk => chunk.Size) + single.Sum(entry => (long)entry.Length));
        }
    }

    /// <summary>Puts an entry in the place of the one with its number, and deletes all before it. No checkpoint may run meanwhile.</summary>
    public void BeginWith(byte[] first)
    {
        long number = NumberOf(first);
        lock (_tail)
        {
            var row = Chunks().Find(chunk => chunk.First <= number && chunk.Last >= number);
            var rewritten = row is null ? [] : Chunked([first, .. Read(row).Where(entry => NumberOf(entry) > number)]);
            pages.Atomically(() =>
            {
                pages.DeleteRows(document, (long)stream, number + 1);
                rewritten.ForEach(WriteRow);
            });
            _chunks = [.. rewritten.Select(chunk => chunk.Chunk), .. Chunks().Where(chunk => chunk.First > number)];
            if (_tail.RemoveAll(entry => NumberOf(entry) <= number) > 0)
                _tail.Insert(0, first);
        }
    }

    /// <summary>Writes new entries and deletes old ones within the caller's transaction. The caller runs the result once that has committed.</summary>
    /// <param name="isNeeded">Told a chunk, and the count and size of the entries after it.</param>
    public Action Write(Func<EntryChunk, long, long, bool> isNeeded)
    {
        List<EntryChunk> saved;
        byte[][] fresh;
        lock (_tail)
        {
            if (_tail.Count == 0)
                return () => { };
            (saved, fresh) = ([.. Chunks()], [.. _tail]);
        }

        var added = Chunked(fresh);
        List<EntryChunk> all = [.. saved, .. added.Select(chunk => chunk.Chunk)];
        int firstKept = all.Count;
        for (long count = 0, size = 0; firstKept > 0 && isNeeded(all[firstKept - 1], count, size); (count, size) = (count + all[firstKept].Count, size + all[firstKept].Size))
            firstKept--;

        // Readers lose sight of a chunk before its row goes.
        lock (_tail)
            _chunks!.RemoveRange(0, Math.Min(firstKept, saved.Count));
        pages.DeleteRows(document, (long)stream, firstKept < all.Count ? all[firstKept].First : long.MaxValue);
        foreach (var chunk in added.Skip(firstKept - saved.Count))
            WriteRow(chunk);
        return () =>
        {
            lock (_tail)
            {
                _chunks = all[firstKept..];
                _tail.RemoveRange(0, fresh.Length);
            }
        };
    }

    private static List<(EntryChunk Chunk, byte[][] Entries)> Chunked(byte[][] entries)
    {
        var chunks = new List<(EntryChunk, byte[][])>();
        for (int start = 0, end = 0; start < entries.Length; start = end)
        {
            long size = 0;
            while (end < entries.Length && (end == start || size + entries[end].Length <= SegmentCodec.TargetSize))
                size += entries[end++].Length;
            chunks.Add((new(NumberOf(entries[start]), NumberOf(entries[end - 1]), end - start, size), entries[start..end]));
        }

        return chunks;
    }

    /// <summary>A checkpoint may have saved entries beyond its own commit, which recovery has then made again.</summary>
    private List<EntryChunk> Chunks()
    {
        _chunks ??= pages.Chunks(document, stream);
        if (_chunks is [.., var last] && _tail.Count > 0 && NumberOf(_tail[0]) <= last.Last)
            _tail.RemoveAll(entry => NumberOf(entry) <= last.Last);
        return _chunks;
    }

    private List<byte[]> Batch(long bound, bool forward)
    {
        lock (_tail)
        {
            var chunks = Chunks();
            bool onDisk = chunks.Count > 0 && (forward ? chunks[^1].Last >= bound : _tail.Count == 0 || NumberOf(_tail[0]) > bound);
            if (onDisk)
            {
                var chunk = forward ? chunks.Find(chunk => chunk.Last >= bound) : chunks.FindLast(chunk => chunk.First <= bound);
                return chunk is null ? [] : [.. Read(chunk).Where(entry => forward ? NumberOf(entry) >= bound : NumberOf(entry) <= bound)];
            }

            int split = ~_tail.BinarySearch([], Comparer<byte[]>.Create((entry, _) => NumberOf(entry) < (forward ? bound : bound + 1) ? -1 : 1));
            return forward ? _tail[split..Math.Min(_tail.Count, split + MaxBatch)] : _tail[Math.Max(0, split - MaxBatch)..split];
        }
    }

    private void WriteRow((EntryChunk Chunk, byte[][] Entries) row) => pages.WriteRow(document, (long)stream, row.Chunk, SegmentCodec.Encode(document, row.Chunk.First, row.Entries));

    private byte[][] Read(EntryChunk chunk)
    {
        string what = $"a chunk of {title}";
        byte[] stored = pages.ReadRow(document, (long)stream, chunk.First) ?? throw new StoreDamagedException($"{what} is missing");
        byte[][] entries = SegmentCodec.Decode(document, chunk.First, stored, what);
        return entries.Length == chunk.Count && chunk.Count > 0 && NumberOf(entries[^1]) == chunk.Last ? entries : throw new StoreDamagedException($"{what} is not what it should be");
    }
}
