using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>
/// An insert that concerns one DTD group only: of that group's elements, beside one of its elements or at the end of the
/// list where the group is. Such an insert means the same whatever happens in the other groups.
/// </summary>
/// <param name="Groups">The groups of the list.</param>
/// <param name="Group">The one that is concerned.</param>
/// <param name="GoesRight">Whether the new nodes stand to the right of what anchors them.</param>
internal sealed record GroupedInsert(ChildGroups Groups, int Group, bool GoesRight)
{
    public long Mask => ChildGroups.MaskOf(Group);

    public static GroupedInsert? Of(StoredItem anchor, InsertPosition position, Fragment content, int index)
    {
        bool inside = position is InsertPosition.First or InsertPosition.Last;
        if (anchor.Kind != NodeKind.Element || (inside ? anchor.GroupsOfChildren : anchor.GroupsOfSiblings) is not { } groups)
            return null;
        int group = position switch { InsertPosition.First => 0, InsertPosition.Last => groups.Last, _ => groups.GroupOf(anchor.Name) };
        bool fits = content.Nodes.Skip(index).All(node => node.Depth > 0 || (node.Data.Kind == NodeKind.Element && groups.GroupOf(node.Data.Name) == group));
        return fits && group != ChildGroups.None ? new(groups, group, position is InsertPosition.First or InsertPosition.After) : null;
    }

    /// <summary>Whether another group may insert into the same gap, given the node at its far end.</summary>
    public bool SharesGap(StoredItem? farEnd) =>
        farEnd is { } node ? node.Kind == NodeKind.Element && Groups.GroupOf(node.NameAmong(Mask)) != Group : Group != (GoesRight ? Groups.Last : 0);

    /// <summary>A label between two others, on this group's side of the fence.</summary>
    public Label Allocate(Label parent, Label? low, Label? high, Label fence)
    {
        if (!GoesRight)
            return LabelAllocator.Between(parent, low > fence ? low : fence, high);
        var usual = LabelAllocator.Between(parent, low, high);
        return usual < fence ? usual : LabelAllocator.Between(parent, low, fence);
    }
}
