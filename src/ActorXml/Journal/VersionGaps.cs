// Invariant: a version never names two states.
// A restored backup, like a database that has lost its last commits, does not know which numbers were given out after its
// own last. So it goes on from the clock, in microseconds, which is far above any that were, and refuses those in between.

using System.Collections.Immutable;
using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>A store's or a partition's gaps, oldest first.</summary>
/// <param name="stored">Those that are on record.</param>
/// <param name="cause">Why versions are missing, as words that "the commits up to" goes on from.</param>
internal sealed class VersionGaps(IEnumerable<VersionGap> stored, string cause)
{
    private volatile ImmutableList<VersionGap> _gaps = [.. stored];

    /// <summary>The one that was begun since the store was opened, if any.</summary>
    public VersionGap? Opened { get; private set; }

    public long NewestEnd => _gaps is [.., var newest] ? newest.End : 0;

    /// <summary>It takes the place of one that begins at the same commit.</summary>
    public void Open(VersionGap gap) => _gaps = _gaps.RemoveAll(known => known.LastKept == gap.LastKept).Add(Opened = gap);

    /// <summary>Those that ended no later than a commit.</summary>
    public List<VersionGap> Before(long commit) => [.. _gaps.Where(gap => gap.End <= commit)];

    public long Past(long commit) => _gaps.Aggregate(commit, (reached, gap) => gap.LastKept == reached ? gap.End : reached);

    public VersionGap? Around(long version) => _gaps.Find(gap => gap.LastKept < version && version < gap.End);

    /// <summary>Whoever holds a lost version has changes that the store has not, and must not go on as if they were there.</summary>
    /// <param name="name">The document. Null for the whole store.</param>
    /// <param name="version">The version.</param>
    public void RequireKept(string? name, long version)
    {
        if (Around(version) is not { } gap)
            return;
        string what = name is null ? $"Version {version}" : $"Version {version} of '{name}'";
        throw new VersionGoneException($"{what} is gone: {cause} the commits up to version {gap.LastKept}. Read the document again.", gap.End == long.MaxValue ? gap.LastKept : gap.End);
    }
}
