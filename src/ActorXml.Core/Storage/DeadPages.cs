using ActorXml.Core.Documents;

namespace ActorXml.Core.Storage;

/// <summary>A stored page that the newest checkpoint no longer has.</summary>
internal readonly record struct DeadPage(PageAddress Address, int Size);

/// <summary>
/// A document's dead pages that are still on disk. Each is held for as long as a reader may reach it, and then waits until
/// enough are free to be worth the rewriting of their segments.
/// </summary>
internal sealed class DeadPages
{
    /// <summary>Each directory lists them, so their number bounds its size.</summary>
    private const int MostFree = 32 * 1024;

    private const int LiveBytesPerFree = 4;

    private readonly List<(long LastReader, List<DeadPage> Pages)> _held = [];
    private readonly List<DeadPage> _free;

    /// <param name="free">Pages that died before any reader began.</param>
    public DeadPages(IEnumerable<DeadPage> free) => _free = [.. free];

    public bool IsEmpty => _free.Count + _held.Count == 0;

    public IEnumerable<DeadPage> All => _free.Concat(_held.SelectMany(batch => batch.Pages));

    /// <param name="pages">Pages that have just died.</param>
    /// <param name="lastReader">Readers are numbered as they begin. Those after this one cannot reach the pages.</param>
    public void Add(List<DeadPage> pages, long lastReader)
    {
        if (pages.Count > 0)
            _held.Add((lastReader, pages));
    }

    /// <param name="firstUnreachable">Given a reader's number, the lowest segment from which on neither that reader nor an earlier one reaches any page.</param>
    public void Release(Func<long, long> firstUnreachable)
    {
        foreach (var (lastReader, pages) in _held)
        {
            long bound = firstUnreachable(lastReader);
            _free.AddRange(pages.Where(page => page.Address.Segment >= bound));
            pages.RemoveAll(page => page.Address.Segment >= bound);
        }

        _held.RemoveAll(batch => batch.Pages.Count == 0);
    }

    /// <summary>The segments to rewrite now, with their free pages: those that give back most. Writers may be waiting, so only the excess goes.</summary>
    public List<IGrouping<long, DeadPage>> WorthRemoving(long liveBytes)
    {
        long count = _free.Count, bytes = SizeOf(_free), mostBytes = liveBytes / LiveBytesPerFree;
        List<IGrouping<long, DeadPage>> chosen = [];
        bool IsAllowed() => count <= MostFree && bytes <= mostBytes;
        if (IsAllowed())
            return chosen;
        foreach (var segment in _free.GroupBy(page => page.Address.Segment).OrderByDescending(SizeOf))
        {
            if (IsAllowed())
                break;
            chosen.Add(segment);
            count -= segment.Count();
            bytes -= SizeOf(segment);
        }

        return chosen;
    }

    /// <summary>Forgets the free pages of segments that have been rewritten.</summary>
    public void Removed(IReadOnlySet<long> segments) => _free.RemoveAll(page => segments.Contains(page.Address.Segment));

    private static long SizeOf(IEnumerable<DeadPage> pages) => pages.Sum(page => (long)page.Size);
}
