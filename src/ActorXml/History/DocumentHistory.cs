using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.History;
using ActorXml.Core.Transactions;
using ActorXml.Journal;

namespace ActorXml.History;

/// <summary>The versions of one document, as of a durable state that the caller has pinned.</summary>
internal sealed class DocumentHistory(StoreStorage storage, string name, StoredDocument document)
{
    public string Name => name;

    public StoredDocument Document => document;

    public HistoryLog Log { get; } = storage.Histories.Of(name, document);

    /// <summary>The oldest version that can be read.</summary>
    public long Oldest => Log.First switch
    {
        null => Log.Marks.Floor > 0 ? Log.Marks.Floor : throw Missing(),
        { Kind: XmlChangeKind.Import } import when !Log.Replaced.Has(import.Version) => import.Version,
        var first => first.Previous,
    };

    /// <summary>The version that the first change which is kept comes after. It is 0 if none has been trimmed.</summary>
    public long Start => Log.First?.Previous ?? Oldest;

    /// <summary>Throws unless the store has, or has had, the version that is wanted.</summary>
    public static DocumentHistory Of(StoreStorage storage, string name, StoreState state, long wanted)
    {
        bool isForeign = state.Documents.TryGetValue(name, out var document) && wanted <= storage.Histories.Of(name, document).Marks.ForeignUpTo;
        RequireKnown(storage, state, name, isForeign && wanted > 0 ? 0 : wanted);
        return new(storage, name, state.Find(name));
    }

    public static void RequireKnown(StoreStorage storage, StoreState state, string? name, long version)
    {
        storage.Numbers.Gaps.RequireKept(name, version);
        if (version > state.Number || version < 0)
            throw new ActorXmlException($"There is no version {version}. The store's newest is {state.Number}.");
    }

    /// <summary>The document as it was after a commit, made by taking back those since, from the nearest version that is kept whole.</summary>
    public (long Version, DocumentVersion Content) At(long wanted, CancellationToken cancellationToken)
    {
        if (wanted >= document.Version)
            return (document.Version, document.Content);
        if (wanted < Oldest)
            throw Lost(wanted);

        var (version, content) = NearestWholeAfter(wanted);
        var applier = new EditApplier();
        foreach (byte[] stored in Log.Entries.BackFrom(version).TakeWhile(stored => wanted < version && EntryLog.NumberOf(stored) == version))
        {
            cancellationToken.ThrowIfCancellationRequested();
            var entry = HistoryEntry.Decode(stored);
            content = entry.Kind == XmlChangeKind.Import ? throw Lost(wanted) : applier.Apply(Across(entry, content), entry.Inverse.Reverse());
            version = entry.Previous;
        }

        return wanted >= version ? (version, content) : throw Lost(wanted);
    }

    /// <summary>A schema's promises hold only on its own side of the change that bound it.</summary>
    public static DocumentVersion Across(HistoryEntry entry, DocumentVersion content) => entry.Kind == XmlChangeKind.Schema ? content with { Schema = null } : content;

    /// <summary>The version that the document had at a time.</summary>
    public long VersionAt(DateTimeOffset time)
    {
        long version = LastBefore(time.ToUnixTimeMilliseconds() + 1) ?? 0;
        return version >= Oldest ? version : throw new VersionGoneException($"'{name}' {(Start == 0 ? "was first imported after" : "has no history as far back as")} {Times.Text(time)}. Its oldest version is {Oldest}.", Oldest)
        {
            IsBeforeImport = Start == 0,
        };
    }

    /// <summary>Null unless the history has the change that made this very version.</summary>
    public DateTimeOffset? TimeOf(long version) =>
        Log.Entries.BackFrom(version).Select(HistoryEntry.HeadOf).FirstOrDefault() is var head && head.Version == version ? DateTimeOffset.FromUnixTimeMilliseconds(head.UnixMilliseconds) : null;

    /// <summary>The commits that gave it another name, each with the name that it lost.</summary>
    public IEnumerable<(long Version, string From)> RenamesAfter(long version) =>
        from former in Log.Marks.Names
        from next in Log.Entries.After(former.Until).Take(1).Select(HistoryEntry.HeadOf)
        where next.Previous == former.Until && next.Version > version
        select (next.Version, former.Name);

    /// <summary>Throws if its name has belonged to another document at or since a version, which may then be that one's.</summary>
    public void RequireNameHeldSince(long version)
    {
        if (storage.Histories.DepartureOf(name, version) is not { } departure)
            return;
        if (version >= Oldest && (Log.Marks.NameAt(version) ?? name) == name)
            return;
        string fate = departure.RenamedTo is { } renamed ? $"renamed to '{renamed}'" : "dropped";
        throw new VersionGoneException($"Nothing was changed, because '{name}' is another document by now. The one that had this name was {fate} in commit {departure.Version}.", document.Version);
    }

    public HistoryInfo Describe()
    {
        long oldest = Oldest, start = Start;
        return new(document.Version, oldest, TimeOf(oldest), Log.Entries.TallyAfter(start).Count, Log.BytesAfter(start), Log.Bounds.Versions, Log.Bounds.Bytes);
    }

    /// <summary>Sets how many changes are kept from now on, and deletes those beyond that or before a time.</summary>
    public void Trim(int? keep, DateTimeOffset? before) => storage.BetweenCheckpoints(() =>
    {
        // What was out of sight under the old bound stays so under a higher one.
        long start = Start;
        if (keep is { } count)
            Log.Mark(Log.Marks with { Keep = count, Floor = Math.Max(Log.Marks.Floor, start) });
        long floor = Math.Max(Start, before is { } time ? LastBefore(time.ToUnixTimeMilliseconds()) ?? 0 : 0);
        if (floor > 0)
            Log.DeleteUpTo(floor);
        return true;
    });

    /// <summary>A version that cannot be reached has been trimmed, perhaps just now, or else is damaged.</summary>
    public ActorXmlException Lost(long version) => Oldest switch
    {
        var oldest when version >= oldest => Missing(),
        var oldest when Start == 0 => new VersionGoneException($"'{name}' has no version {version}. The oldest is {oldest}, which is its import.", oldest) { IsBeforeImport = true },
        var oldest => new VersionGoneException(name, version, oldest),
    };

    private long? LastBefore(long unixMilliseconds) =>
        Log.Entries.BackFrom(document.Version).Select(HistoryEntry.HeadOf).Where(head => head.UnixMilliseconds < unixMilliseconds).Select(head => (long?)head.Version).FirstOrDefault();

    private (long Version, DocumentVersion Content) NearestWholeAfter(long wanted)
    {
        long import = Log.Replaced.All().Select(kept => kept.Import).LastOrDefault(import => import > wanted && import <= document.Version);
        if (import == 0)
            return (document.Version, document.Content);
        return Log.Replaced.Read(import) is { } replaced && Log.Entries.BackFrom(import).FirstOrDefault() is { } entry ? (HistoryEntry.HeadOf(entry).Previous, replaced) : throw Lost(wanted);
    }

    private StoreDamagedException Missing() => new($"a part of the history of '{name}' is missing");
}
