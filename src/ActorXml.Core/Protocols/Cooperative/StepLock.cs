using ActorXml.Core.Documents;

namespace ActorXml.Core.Protocols;

/// <summary>The paper's locks on a node, and on the edge from its parent.</summary>
[Flags]
internal enum StepModes
{
    None = 0,

    /// <summary>Structure read.</summary>
    SRL = 1,

    /// <summary>Content read.</summary>
    CRL = 2,

    /// <summary>Edit.</summary>
    EL = 4,

    /// <summary>Delete.</summary>
    DL = 8,

    /// <summary>Insert below.</summary>
    IL = 16,

    /// <summary>Insert below a parent that is declared unordered.</summary>
    UnorderedIL = 32,

    /// <summary>Intention to change the structure.</summary>
    ISCL = 64,

    /// <summary>Edge read.</summary>
    ERL = 128,

    /// <summary>Edge delete.</summary>
    EdgeDL = 256,
}

internal enum Extent
{
    Node,
    Children,
    Descendants,
}

/// <summary>Modes on a node, or the same modes on each of its children or descendants.</summary>
internal readonly record struct StepLock(Label Label, StepModes Modes, Extent Extent = Extent.Node)
{
    private const StepModes OnNode = StepModes.SRL | StepModes.CRL | StepModes.EL | StepModes.DL | StepModes.IL | StepModes.UnorderedIL | StepModes.ISCL;

    /// <summary>The two compatibility matrices, which are symmetric.</summary>
    public static bool Conflict(StepModes one, StepModes other) => Refuses(one, other) || Refuses(other, one);

    public bool ConflictsWith(in StepLock other) => Conflict(Modes, other.Modes) && (Reaches(other) || other.Reaches(this));

    private static bool Refuses(StepModes held, StepModes requested) =>
        (held.HasFlag(StepModes.DL) && (requested & OnNode) != 0)
        || (held.HasFlag(StepModes.EL) && (requested & (StepModes.CRL | StepModes.EL)) != 0)
        || (held.HasFlag(StepModes.IL) && (requested & (StepModes.IL | StepModes.UnorderedIL)) != 0)
        || (held.HasFlag(StepModes.EdgeDL) && (requested & (StepModes.ERL | StepModes.EdgeDL)) != 0);

    private bool Reaches(in StepLock other) => Extent switch
    {
        Extent.Descendants => other.Extent == Extent.Node ? Label.IsAncestorOf(other.Label) : Label.Contains(other.Label),
        Extent.Children when other.Extent == Extent.Node => Label.IsAncestorOf(other.Label) && other.Label.Up == Label,
        _ => other.Extent == Extent && other.Label == Label,
    };
}
