// Invariant: a threshold chooses between two ways of doing one thing, so no result depends on its size.
// The way for large cases is the less travelled one. Tests turn the sizes down, so that small cases take it.

namespace ActorXml.Core.Accesses;

/// <summary>A size past which the engine goes another way.</summary>
/// <param name="Size">The largest count that takes the way for small cases.</param>
/// <param name="Crossed">Hears of each larger one.</param>
internal readonly record struct Threshold(int Size, Action? Crossed = null)
{
    public bool IsCrossedBy(long count)
    {
        if (count <= Size)
            return false;
        Crossed?.Invoke();
        return true;
    }
}

/// <summary>The sizes at which a transaction changes how it searches, and how it notes and claims what it touches.</summary>
internal sealed record Thresholds
{
    public static Thresholds Default { get; } = new();

    /// <summary>With more hits, a step for a name leaves only its search, and no read of each hit.</summary>
    public Threshold NotedHits { get; init; } = new(32);

    /// <summary>With more classes of elements in it, a subtree is not read by their names.</summary>
    public Threshold CoveredNames { get; init; } = new(32);

    /// <summary>Among so few nodes, to look is less work than to ask the index, and reads no more.</summary>
    public Threshold FewRecords { get; init; } = new(64);

    /// <summary>A longer axis is streamed in parts of about this many nodes.</summary>
    public Threshold PartOfAxis { get; init; } = new(256);

    /// <summary>In documents with more records, paths stream from step to step. A low limit on a query's memory lowers it.</summary>
    public Threshold LargeDocuments { get; init; } = new(1024 * 1024);

    /// <summary>With more writes, a transaction reads its own view, and no longer asks whether a read meets one of them.</summary>
    public Threshold WritesWithoutView { get; init; } = new(64);

    /// <summary>With more accesses and more committed writes, a snapshot is validated through a filter.</summary>
    public Threshold UnfilteredAccesses { get; init; } = new(64);

    /// <summary>A text of more characters that others merge into stays in pieces until it is read, and only what it gains is logged.</summary>
    public Threshold WrittenText { get; init; } = new(128);

    /// <summary>A node that is further along a list is found by counting, and the way to it is read as a whole.</summary>
    public Threshold WalkedSiblings { get; init; } = new(64);

    /// <summary>Past this many nodes of one subtree, each name is written once, with any value.</summary>
    public Threshold ListedNodes { get; init; } = new(1024);

    /// <summary>With more candidates for a schema's keys, the check asks whether to read them all at once is less work.</summary>
    public Threshold KeyCandidates { get; init; } = new(1024);

    /// <summary>Once the searches of a loop have cost this many records, they are weighed against a join.</summary>
    public Threshold SearchCost { get; init; } = new(1024);

    /// <summary>With more reads, one operation reads the names or the subtree around them instead, and a transaction escalates its locks.</summary>
    public Threshold Reads { get; init; } = new(2000);

    /// <summary>A transaction that writes more keys claims each further name as a whole, to bound the table.</summary>
    public Threshold WrittenKeys { get; init; } = new(10_000);
}
