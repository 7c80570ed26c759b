using System.Collections.Immutable;

namespace ActorXml.Tests.PowerCuts;

/// <summary>A recorded life of a store. A point in it is the number of its events that have happened.</summary>
/// <param name="Before">The events that made the disk on which it began.</param>
/// <param name="Events">What it did.</param>
/// <param name="States">The model after each commit, those of earlier lives included.</param>
internal sealed record Run(IReadOnlyList<DiskEvent> Before, IReadOnlyList<DiskEvent> Events, ImmutableList<StoreModel> States)
{
    /// <summary>How it came to begin, for a failure's message.</summary>
    public string Origin { get; init; } = "";

    public IEnumerable<int> Points => Enumerable.Range(0, Events.Count + 1);

    /// <summary>The points at which a file has the most to lose.</summary>
    public IEnumerable<int> PointsBeforeSyncs => Points.Where(point => Events.ElementAtOrDefault(point) is Synced);

    /// <summary>The point at which the store has opened, and so has shown what it holds.</summary>
    public int PointOnceOpen => Points.First(point => Events[point] is Promised) + 1;

    public List<DiskEvent> Until(int point) => [.. Before, .. Events.Take(point)];

    /// <summary>The newest commit that must survive.</summary>
    public long PromisedAt(int point) => Until(point).OfType<Promised>().Select(promised => promised.Commit).DefaultIfEmpty().Max();

    public string Describe(int point) => $"{Origin}point {point} of {Events.Count}, before {Events.ElementAtOrDefault(point)?.ToString() ?? "the end"}";
}
