// What is read or saved passes through up to three queues:
//
//   young ──▶ probation ──used again──▶ hot ──used again──▶ back of hot
//                 │                      │
//                 └──────▶ evicted ◀─────┘
//
// Uses while a page is young do not count, since a scan looks at each page several times in a row. Room is made in probation
// first. So a scan only pushes out its own pages, and the hot ones stay. A page that is back soon after its eviction is hot too.
//
// The queues hold their entries weakly: a page that an edit has replaced goes with the last version that has it.

using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;

namespace ActorXml.Core.Documents;

/// <summary>Keeps the stored pages that are in memory within a bound.</summary>
/// <param name="pageBytes">The bound.</param>
/// <param name="readAheadBytes">Bounds <see cref="ReadAhead"/>.</param>
internal sealed class PageCache(long pageBytes, long readAheadBytes)
{
    private const int BytesPerEntry = 32, FewEntries = 4096;

    /// <summary>So many pages stay under any bound, or one descent would read its pages several times.</summary>
    private const int LeastYoung = 4;

    private const long MostYoungBytes = 1 << 20, LeastReadAhead = 256 * 1024, MostReadAhead = 256 << 20;

    private readonly Lock _gate = new();
    private readonly Line _young = new(), _probation = new(), _hot = new();
    private int _evictions;
    private int _purgeAt = FewEntries;

    ~PageCache()
    {
        foreach (var entry in _young.Entries.Concat(_probation.Entries).Concat(_hot.Entries))
            entry.Item.Dispose();
    }

    public ReadAhead ReadAhead { get; } = new(readAheadBytes);

    /// <summary>What it holds, and what has become garbage since it last looked.</summary>
    public long Bytes => _young.Bytes + _probation.Bytes + _hot.Bytes;

    private int Count => _young.Entries.Count + _probation.Entries.Count + _hot.Entries.Count;

    /// <summary>A cache that divides some bytes between pages and reading ahead.</summary>
    public static PageCache Within(long bytes)
    {
        long readAhead = Math.Min(bytes / 6, MostReadAhead);
        return new(bytes - readAhead, Math.Max(readAhead, LeastReadAhead));
    }

    /// <summary>Takes in what has just been read or stored, and evicts as much as that needs.</summary>
    public void Admit(Cached item, int size)
    {
        lock (_gate)
        {
            bool isBackSoon = item.EvictedAt != 0 && (uint)(_evictions - item.EvictedAt) < (uint)Count;
            _young.Add(new(new(item), size + BytesPerEntry, isBackSoon));
            Age();
            MakeRoom();
            if (Count >= _purgeAt)
                Purge();
        }
    }

    private void Age()
    {
        while (_young.Entries.Count > LeastYoung && _young.Bytes > Math.Min(pageBytes / 16, MostYoungBytes))
        {
            if (_young.TryTake(out var entry, out var item))
                Requeue(entry, item, entry.IsBackSoon ? _hot : _probation);
        }
    }

    private void MakeRoom()
    {
        // Two rounds clear every mark. More would only meet those who refuse, or who are marked as fast as they are cleared.
        for (long looks = 2L * Count; looks > 0 && Bytes > pageBytes && Count > _young.Entries.Count; looks--)
        {
            var line = _probation.Bytes > pageBytes / 8 || _hot.Entries.Count == 0 ? _probation : _hot;
            if (!line.TryTake(out var entry, out var item))
                continue;
            if (item.WasUsed || !item.TryEvict())
            {
                Requeue(entry, item, _hot);
                continue;
            }

            item.EvictedAt = ++_evictions;
            entry.Item.Dispose();
        }
    }

    private static void Requeue(Entry entry, Cached item, Line line)
    {
        item.WasUsed = false;
        line.Add(entry);
    }

    /// <summary>Forgets the garbage, whose entries would otherwise pile up for as long as nothing has to be evicted.</summary>
    private void Purge()
    {
        foreach (var line in (ReadOnlySpan<Line>)[_probation, _hot])
        {
            for (int left = line.Entries.Count; left > 0; left--)
            {
                if (line.TryTake(out var entry, out _))
                    line.Add(entry);
            }
        }

        _purgeAt = Count + Math.Max(FewEntries, Count / 2);
    }

    private readonly record struct Entry(WeakGCHandle<Cached> Item, int Size, bool IsBackSoon);

    private sealed class Line
    {
        public Queue<Entry> Entries { get; } = new();

        public long Bytes { get; private set; }

        public void Add(Entry entry)
        {
            Entries.Enqueue(entry);
            Bytes += entry.Size;
        }

        /// <summary>Takes the oldest entry. False if that was garbage.</summary>
        public bool TryTake(out Entry entry, [NotNullWhen(true)] out Cached? item)
        {
            entry = Entries.Dequeue();
            Bytes -= entry.Size;
            if (entry.Item.TryGetTarget(out item))
                return true;
            entry.Item.Dispose();
            return false;
        }
    }
}
