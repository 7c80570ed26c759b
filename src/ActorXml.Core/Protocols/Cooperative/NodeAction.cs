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

    public List<Step>? Dependents { get; set; }

    /// <summary>Completed, and neither committed nor aborted.</summary>
    public bool IsOpen { get; set; } = true;
}
