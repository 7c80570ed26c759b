using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>An axis from a node. Whether another node lies on it follows from the two labels alone.</summary>
internal readonly record struct Region(Axis Axis, Label Origin)
{
    /// <summary>Whether the region lies within its origin's subtree.</summary>
    public bool IsDownward => Axis <= Axis.Attribute;

    public bool Contains(Label node) => Axis switch
    {
        Axis.Self or Axis.Attribute => node == Origin,
        Axis.Child => Origin.IsAncestorOf(node) && Division.LevelEnd(node.Bytes, Origin.Length) == node.Length,
        Axis.Descendant => Origin.IsAncestorOf(node),
        Axis.DescendantOrSelf => Origin.Contains(node),
        Axis.FollowingSibling => node > Origin && node.Up == Origin.Up,
        Axis.PrecedingSibling => MayPrecede(node) && node.Up == Origin.Up,
        Axis.Following => node > Origin && !Origin.Contains(node),
        Axis.Preceding => MayPrecede(node) && !node.Contains(Origin),
        _ => node.Contains(Origin),
    };

    /// <summary>Exact when one of the two is a single node, as a writer's region always is.</summary>
    public bool Overlaps(Region other) => Axis == Axis.Self ? other.Contains(Origin) : other.Axis != Axis.Self || Contains(other.Origin);

    public string Describe(Func<Label, string> pathOf) => Axis switch
    {
        Axis.Descendant or Axis.DescendantOrSelf when Origin.IsDocument => "anywhere",
        Axis.Self or Axis.Attribute => $"at {pathOf(Origin)}",
        Axis.Child => $"among the children of {pathOf(Origin)}",
        Axis.Descendant or Axis.DescendantOrSelf => $"within {pathOf(Origin)}",
        Axis.FollowingSibling => $"among the siblings after {pathOf(Origin)}",
        Axis.PrecedingSibling => $"among the siblings before {pathOf(Origin)}",
        Axis.Following => $"after {pathOf(Origin)}",
        Axis.Preceding => $"before {pathOf(Origin)}",
        _ => $"above {pathOf(Origin)}",
    };

    /// <summary>Of two appends that have not committed, either may come to stand first.</summary>
    private bool MayPrecede(Label node) => node < Origin || (PendingLabel.TopOf(Origin) is { } own && PendingLabel.TopOf(node) is { } other && own != other && own.Up == other.Up);
}
