namespace ActorXml;

/// <summary>How much of a document's past is kept.</summary>
/// <param name="Version">Its newest version.</param>
/// <param name="OldestVersion">The oldest that can be read.</param>
/// <param name="OldestTime">When that was committed, if that is still known.</param>
/// <param name="Changes">How many changes are kept.</param>
/// <param name="Bytes">Their size before compression, with that of the versions which imports have replaced.</param>
/// <param name="MaxChanges">The bound on their number: the document's own, or else the store's.</param>
/// <param name="MaxBytes">The store's bound on their size.</param>
public sealed record HistoryInfo(long Version, long OldestVersion, DateTimeOffset? OldestTime, long Changes, long Bytes, long MaxChanges, long MaxBytes);
