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
        Axis.PrecedingSibling => node < Origin && node.Up == Origin.Up,
        Axis.Following => node > Origin && !Origin.Contains(node),
        Axis.Preceding => node < Origin && !node.Contains(Origin),
        _ => node.Contains(Origin),
    };

    /// <summary>Exact when one of the two is a single node, as a writer's region always is.</summary>
    public bool Overlaps(Region other) => Axis == Axis.Self ? other.Contains(Origin) : other.Axis != Axis.Self || Contains(other.Origin);
}
