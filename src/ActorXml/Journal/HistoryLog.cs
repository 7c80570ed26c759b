using ActorXml.Core.Documents;
using ActorXml.Core.History;
using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>All that is kept of one document's past, across the imports that replaced it. One checkpoint or trim at a time writes it.</summary>
internal sealed class HistoryLog
{
    private readonly PageDatabase _pages;
    private readonly long _lineage;
    private readonly Func<HistoryBounds> _storeBounds;
    private readonly Lazy<Dictionary<long, long>> _otherStreams;
    private volatile HistoryMarks? _marks;

    /// <param name="pages">The database.</param>
    /// <param name="name">The document's name.</param>
    /// <param name="lineage">The id that its rows stand under.</param>
    /// <param name="storeBounds">They hold unless the document has its own.</param>
    public HistoryLog(PageDatabase pages, string name, long lineage, Func<HistoryBounds> storeBounds)
    {
        _pages = pages;
        _lineage = lineage;
        _storeBounds = storeBounds;
        _otherStreams = new(() => pages.SizesBesideEntries(lineage), LazyThreadSafetyMode.PublicationOnly);
        Entries = new(pages, $"the history of '{name}'", lineage, EntryStream.History);
        Replaced = new(pages, lineage, () => _otherStreams.Value.Where(stream => stream.Key < 0).ToDictionary(stream => -stream.Key, stream => stream.Value));
    }

    public EntryLog Entries { get; }

    public ReplacedVersions Replaced { get; }

    public HistoryMarks Marks => _marks ?? Interlocked.CompareExchange(ref _marks, ReadMarks(), null) ?? _marks;

    public HistoryBounds Bounds => Marks.Keep > 0 ? _storeBounds() with { Versions = Marks.Keep } : _storeBounds();

    /// <summary>The first change that is kept. Null if all have been trimmed.</summary>
    public HistoryEntry? First
    {
        get
        {
            byte[]? oldest = Entries.OldestOfLast(Bounds.Versions);
            return (oldest is not null && EntryLog.NumberOf(oldest) <= Marks.Floor ? Entries.After(Marks.Floor).FirstOrDefault() : oldest) is { } first ? HistoryEntry.Decode(first) : null;
        }
    }

    /// <summary>The bytes of the entries after a version before compression, and of the replaced versions among them on disk.</summary>
    public long BytesAfter(long version) => Entries.TallyAfter(version).Size + Replaced.All().Where(kept => kept.Import > version).Sum(kept => kept.Bytes ?? 0);

    /// <summary>A checkpoint's first part: keeps the versions that its commits have replaced, and gives up those beyond the bounds.</summary>
    public void KeepReplaced(long commit)
    {
        if (!Entries.HasUnwritten || Replaced.All() is not [_, ..] all)
            return;
        long newer = 0, oldest = First?.Version ?? long.MaxValue;
        foreach (var (import, stored) in all.Where(kept => kept.Import <= commit))
        {
            bool isWanted = import >= oldest && newer + Entries.TallyAfter(import, isRough: true).Size < Bounds.Bytes;
            if ((isWanted ? stored ?? Replaced.TryKeep(import) : null) is not { } bytes)
            {
                // The import is now where the history begins.
                Mark(Marks with { Floor = Math.Max(Marks.Floor, import - 1) });
                Replaced.DeleteUpTo(import);
                return;
            }

            newer += bytes;
        }
    }

    /// <summary>A checkpoint's second part. See <see cref="EntryLog.Write"/>.</summary>
    public Action Write() => Entries.Write((chunk, count, size) => count < Bounds.Versions && size < Bounds.Bytes && chunk.Last >= Marks.Floor);

    public void Mark(HistoryMarks marks)
    {
        var stored = new ByteWriter();
        stored.Raw(marks.Encode());
        _pages.Atomically(() => _pages.WriteRow(_lineage, (long)EntryStream.Marks, new(0, 0, 1, stored.Length), Checksum.Seal(stored)));
        _marks = marks;
    }

    /// <summary>Deletes the changes up to a version now. Of the last of them the time stays, and nothing of what it did.</summary>
    public void DeleteUpTo(long version)
    {
        Mark(Marks with { Floor = Math.Max(Marks.Floor, version) });
        Replaced.DeleteUpTo(version);
        if (Entries.BackFrom(version).Select(HistoryEntry.Decode).FirstOrDefault() is { } last)
            Entries.BeginWith((last with { Kind = XmlChangeKind.Commit, Author = null, Edits = [], Inverse = [] }).Encode(new()));
    }

    /// <summary>No checkpoint may run meanwhile.</summary>
    /// <param name="version">The last change that is wanted.</param>
    public HistoryCopy Copy(long version)
    {
        var copy = new HistoryCopy();
        copy.Add(Marks);
        foreach (byte[] entry in Entries.After(0).TakeWhile(entry => EntryLog.NumberOf(entry) <= version))
            copy.AddEntry(entry);
        foreach (var (import, _) in Replaced.All().Where(kept => kept.Import <= version))
            Replaced.TryRead(import, segment => copy.AddReplaced(import, segment));
        return copy;
    }

    /// <summary>Takes a copy as its own. The entries wait for <see cref="Write"/>.</summary>
    /// <param name="copy">The copy.</param>
    /// <param name="marks">Takes the place of the copy's.</param>
    public void Adopt(HistoryCopy copy, HistoryMarks marks)
    {
        if (marks is not { Keep: 0, Floor: 0, Names: [] })
            Mark(marks);
        foreach (byte[] entry in copy.Entries)
            Entries.Append(entry);
        foreach (var (import, segments) in copy.Replaced)
            Replaced.Write(import, segments);
    }

    private HistoryMarks ReadMarks() => _otherStreams.Value.ContainsKey((long)EntryStream.Marks) && _pages.ReadRow(_lineage, (long)EntryStream.Marks, 0) is { } stored
        ? HistoryMarks.Decode(Checksum.Open(stored, "the bounds of a history"))
        : HistoryMarks.None;
}
