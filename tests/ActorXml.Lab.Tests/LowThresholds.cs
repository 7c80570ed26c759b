using System.Collections.Concurrent;
using ActorXml.Core.Accesses;

namespace ActorXml.Lab.Tests;

/// <summary>Thresholds that a document of a dozen nodes crosses, and a count of how often each has been.</summary>
internal sealed class LowThresholds
{
    private readonly ConcurrentDictionary<string, int> _crossings = new();

    /// <param name="reads">The bound on reads. Where it is low, folded reads hide what the other thresholds do.</param>
    public LowThresholds(int reads) => Sizes = new()
    {
        NotedHits = Counted(nameof(Sizes.NotedHits), 1),
        CoveredNames = Counted(nameof(Sizes.CoveredNames), 1),
        FewRecords = Counted(nameof(Sizes.FewRecords), 2),
        PartOfAxis = Counted(nameof(Sizes.PartOfAxis), 1),
        LargeDocuments = Counted(nameof(Sizes.LargeDocuments), 16),
        WritesWithoutView = Counted(nameof(Sizes.WritesWithoutView), 8),
        UnfilteredAccesses = Counted(nameof(Sizes.UnfilteredAccesses), 1),
        WrittenText = Counted(nameof(Sizes.WrittenText), 0),
        WalkedSiblings = Counted(nameof(Sizes.WalkedSiblings), 0),
        ListedNodes = Counted(nameof(Sizes.ListedNodes), 1),
        KeyCandidates = Counted(nameof(Sizes.KeyCandidates), 0),
        SearchCost = Counted(nameof(Sizes.SearchCost), 1),
        Reads = Counted(nameof(Sizes.Reads), reads),
        WrittenKeys = Counted(nameof(Sizes.WrittenKeys), 2),
    };

    public Thresholds Sizes { get; }

    public IEnumerable<string> Crossed => _crossings.Select(crossing => crossing.Key);

    public override string ToString() => string.Join(", ", _crossings.OrderBy(crossing => crossing.Key, StringComparer.Ordinal).Select(crossing => $"{crossing.Key} {crossing.Value}"));

    private Threshold Counted(string name, int size) => new(size, () => _crossings.AddOrUpdate(name, 1, (_, count) => count + 1));
}
