// In a child list with DTD groups, neighbours from different groups share pointers that mean nothing to either: work in one
// group comes out the same whatever happens in another. This says which groups an access really rests on.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Schema;

namespace ActorXml.Lab.Running;

/// <summary>An access to a pointer or a name in a child list with groups.</summary>
/// <param name="Groups">The groups of the list.</param>
/// <param name="Mask">Those that the access rests on.</param>
/// <param name="IsOfOutsider">Whether its node is an element of another group, of which it matters only that it is not in these.</param>
internal sealed record GroupedUse(ChildGroups Groups, long Mask, bool IsOfOutsider)
{
    /// <summary>Null if the list has no groups, or the access rests on them all.</summary>
    public static GroupedUse? Of(in Access access, DocumentVersion version)
    {
        if (!version.HasGroups || access.Kind is not (AccessKind.ReadName or AccessKind.ReadEdge or AccessKind.WriteEdge))
            return null;
        var view = new DocumentReader(version);
        bool isAtEnd = access.Kind != AccessKind.ReadName && access.Edge is Edge.First or Edge.Last;
        var parent = isAtEnd ? access.Label : access.Label.Up;
        if (view.Find(parent) is not { } list || version.GroupsOf(list.Path) is not { } groups)
            return null;

        var near = isAtEnd ? null : view.Find(access.Label);
        if (access.Groups != 0)
            return new(groups, access.Groups, near is { Kind: NodeKind.Element } node && (ChildGroups.MaskOf(groups.GroupOf(node.Name)) & access.Groups) == 0);
        if (access.Kind == AccessKind.ReadName || (!isAtEnd && near is null))
            return null;
        var (left, right) = access.Edge is Edge.First or Edge.Next
            ? (near, view.ChildAfter(parent, near?.Label))
            : (view.ChildBefore(parent, near?.Label), near);
        while (left is { Kind: not NodeKind.Element } passed)
            left = view.ChildBefore(parent, passed.Label);
        while (right is { Kind: not NodeKind.Element } passed)
            right = view.ChildAfter(parent, passed.Label);
        long crossed = GroupsBetween(groups, left, right);
        return crossed == 0 ? null : new(groups, crossed, IsOfOutsider: false);
    }

    /// <summary>Whether the write gives a node a name from one of the groups that this rests on.</summary>
    public bool IsJoinedBy(in Access write) =>
        write is { Kind: AccessKind.WriteNamed, Removes: false } && (ChildGroups.MaskOf(Groups.GroupOf(write.LocalKey)) & Mask) != 0;

    /// <summary>A pointer somewhere between two elements crosses their groups and the empty ones between. Null stands for an end of the list.</summary>
    private static long GroupsBetween(ChildGroups groups, Place? left, Place? right)
    {
        int low = left is { } before ? groups.GroupOf(before.Name) : 0;
        int high = right is { } after ? groups.GroupOf(after.Name) : groups.Last;
        return low == ChildGroups.None || low > high ? 0 : Enumerable.Range(low, high - low + 1).Sum(ChildGroups.MaskOf);
    }
}
