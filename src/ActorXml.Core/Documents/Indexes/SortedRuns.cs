namespace ActorXml.Core.Documents;

/// <summary>The parts of an index that is too large to sort in memory. Each is a tree in scratch space, and no key is in two.</summary>
internal sealed class SortedRuns(IPageSink scratch)
{
    /// <summary>So many are merged at once. Each needs a segment in memory meanwhile.</summary>
    private const int MostMerged = 96;

    /// <summary>Nobody searches a run, so long leaves only save work.</summary>
    private const int LeafSize = 8000;

    // By how often their records have been merged.
    private readonly List<List<PageTree>> _levels = [];

    public void Add(Action<BulkLoader> writeSorted) => Add(writeSorted, 0);

    public void MergeInto(BulkLoader output) => Merge([.. _levels.SelectMany(runs => runs)], output);

    private static void Merge(List<PageTree> runs, BulkLoader output)
    {
        var byKey = Comparer<PageCursor>.Create((left, right) => left.Key.SequenceCompareTo(right.Key));
        var cursors = runs.Select(run => new PageCursor(run)).Where(cursor => cursor.Seek([]));
        for (var heap = new PriorityQueue<PageCursor, PageCursor>(cursors.Select(cursor => (cursor, cursor)), byKey); heap.TryDequeue(out var least, out _);)
        {
            // One run often has a long stretch of the lowest keys, which needs no work on the heap.
            heap.TryPeek(out var rival, out _);
            bool hasMore;
            do
            {
                output.Add(least.Key, least.Payload);
                hasMore = least.MoveNext();
            }
            while (hasMore && (rival is null || least.Key.SequenceCompareTo(rival.Key) < 0));

            if (hasMore)
                heap.Enqueue(least, least);
        }
    }

    private void Add(Action<BulkLoader> writeSorted, int level)
    {
        var run = new BulkLoader(scratch, LeafSize);
        writeSorted(run);
        if (level == _levels.Count)
            _levels.Add([]);
        var runs = _levels[level];
        runs.Add(run.Finish());
        if (runs.Count < MostMerged)
            return;
        Add(merged => Merge(runs, merged), level + 1);
        runs.Clear();
    }
}
