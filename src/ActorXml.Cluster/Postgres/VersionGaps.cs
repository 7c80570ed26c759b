namespace ActorXml.Cluster;

/// <summary>No commit that the partition has is numbered between these two. One that the database has lost may have been.</summary>
internal sealed record VersionGap(long LastKept, long End);

/// <summary>A partition's gaps, one for each new life of the database, oldest first. They change only during recovery.</summary>
internal sealed class VersionGaps(IEnumerable<VersionGap> stored)
{
    private readonly List<VersionGap> _gaps = [.. stored];

    /// <summary>The one that this epoch began, if any.</summary>
    public VersionGap? Opened { get; private set; }

    public long NewestEnd => _gaps is [.., var newest] ? newest.End : 0;

    public void Open(VersionGap gap) => _gaps.Add(Opened = gap);

    public long Past(long commit) => _gaps.Aggregate(commit, (reached, gap) => gap.LastKept == reached ? gap.End : reached);

    public VersionGap? Around(long version) => _gaps.Find(gap => gap.LastKept < version && version < gap.End);

    /// <summary>Whoever holds a lost version has changes that the store has not, and must not go on as if they were there.</summary>
    public void RequireKept(string name, long? version)
    {
        if (version is { } wanted && Around(wanted) is { } gap)
            throw new VersionGoneException($"Version {wanted} of '{name}' is gone: PostgreSQL came back with the commits up to version {gap.LastKept}. Read the document again.", gap.End);
    }
}
