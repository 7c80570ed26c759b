using ActorXml.Core.Query;

namespace ActorXml.Core.Schema;

internal enum Use : byte
{
    /// <summary>Reads which of the nodes there are, but not what is in them.</summary>
    Count,
    Read,
    Replace,
    Insert,
    Delete,
}

/// <summary>What an operation does to the subtrees at one node of the plane or, if it is loose, to that node's loose children alone.</summary>
/// <param name="Node">The node.</param>
/// <param name="Use">What is done.</param>
/// <param name="IsLoose">As for <see cref="Spot.IsLoose"/>.</param>
/// <param name="Keys">Only nodes under these keys are concerned.</param>
/// <param name="Probe">For the read that finds a key: that key.</param>
internal readonly record struct Target(PlaneNode Node, Use Use, bool IsLoose, Key[] Keys, Key? Probe = null)
{
    public int Pre { get; } = Node.Pre;

    /// <summary>The preorder rank of the last node below it.</summary>
    public int End { get; } = Node.Pre + Node.Size;
}

/// <summary>Where a key's value comes from.</summary>
/// <param name="Source">A literal or a variable.</param>
/// <param name="IsIdList">It is the argument of <c>id()</c>, which may hold several IDs.</param>
internal sealed record KeySlot(Syntax Source, bool IsIdList)
{
    /// <summary>Whether the footprint holds only if the value is a string or a number.</summary>
    public bool MustBeKnown { get; init; }
}

/// <summary>An operation's place in one plane, whatever values its variables have.</summary>
/// <param name="Plane">The plane.</param>
/// <param name="Kind">What it does.</param>
/// <param name="Text">Its expression.</param>
/// <param name="Targets">What it returns or changes, in preorder.</param>
/// <param name="Conditions">What else it depends on, in preorder: the nodes of its predicates, positions and content models. All are reads.</param>
/// <param name="Slots">The values of its keys.</param>
internal sealed record Footprint(Plane Plane, OperationKind Kind, string Text, Target[] Targets, Target[] Conditions, KeySlot[] Slots)
{
    public Language Language { get; init; }

    /// <summary>What could not be analysed, if anything. The target is then the whole document.</summary>
    public string? Obstacle { get; init; }

    /// <summary>Whether it is a delete that leaves nothing at its <see cref="Use.Delete"/> targets.</summary>
    public bool DeletesAll { get; init; }

    public static Footprint OfEverything(Plane plane, OperationKind kind, string text, string obstacle) =>
        new(plane, kind, text, [new(plane.Document, kind == OperationKind.Read ? Use.Read : Use.Replace, IsLoose: false, [])], [], []) { Obstacle = obstacle };
}
