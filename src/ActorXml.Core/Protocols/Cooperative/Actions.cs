// The paper's four levels: an author's Root has Steps, a step has reads and one update, and an update has one NodeAction for
// each node that it changes. Reads live on only as dependencies. Each level is active, then completed, and then committed
// or aborted; an active step is an ActiveStep, and what is here has completed.

using ActorXml.Core.Editing;

namespace ActorXml.Core.Protocols;

internal enum ActionKind
{
    Inserted,
    Edited,
    Renamed,

    /// <summary>Deleted or, on the stand-in at its old place, moved away.</summary>
    Removed,
    MovedHere,

    /// <summary>Changed the namespace declarations that hold at and below the node.</summary>
    Rescoped,
}

internal sealed class NodeAction(Step step, int index, TrackedNode node, ActionKind kind)
{
    public Step Step { get; } = step;

    public int Index { get; } = index;

    public TrackedNode Node { get; } = node;

    public ActionKind Kind { get; } = kind;

    /// <summary>The action of this kind on this node that it came after.</summary>
    public NodeAction? Previous { get; set; } = node[kind];

    /// <summary>For an insert, the index after the actions that inserted the node's descendants.</summary>
    public int End { get; set; }

    /// <summary>The key of the name that the node had before.</summary>
    public long OldName { get; init; }

    public List<Step>? Dependents { get; set; }

    /// <summary>Completed, and neither committed nor aborted.</summary>
    public bool IsOpen { get; set; } = true;
}

/// <summary>An edit that restores what a step overwrote, tied to the node rather than to the label that it had then.</summary>
/// <param name="Node">The edit's target.</param>
/// <param name="Edit">The edit, with the labels of that time.</param>
/// <param name="StandIn">For a move, what holds the old place.</param>
internal readonly record struct Restoration(TrackedNode Node, Edit Edit, TrackedNode? StandIn = null);

internal sealed class Step(long id, Root root)
{
    public long Id { get; } = id;

    public Root Root { get; } = root;

    public List<NodeAction> Actions { get; } = [];

    public List<Restoration> Restorations { get; } = [];

    /// <summary>The other authors' roots whose actions it depends on, once for each action.</summary>
    public List<Root> Needs { get; } = [];

    public bool IsOpen { get; set; } = true;
}

/// <summary>That an undo took some of an author's steps, or a part of one.</summary>
internal sealed record Notice(string By, IReadOnlyList<long> Steps);

internal sealed class Root(string author)
{
    public string Author { get; } = author;

    public bool IsCompleted { get; set; }

    public SortedDictionary<long, Step> Steps { get; } = [];

    /// <summary>For each other root, how many dependencies its open steps have on that root's.</summary>
    public Dictionary<Root, int> Needs { get; } = [];

    public List<Notice> Notices { get; } = [];

    /// <summary>The oldest of its steps that another author has undone.</summary>
    public long? OldestLoss { get; set; }
}
