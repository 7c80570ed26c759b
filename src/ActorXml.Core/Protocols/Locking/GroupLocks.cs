// Helmer's DTD groups. Each group of a child list is locked as a list of its own that hangs from an artificial node, and
// that holds only the group's elements. A gap among the real children lies between two elements, or an element and an
// end, and so stands for one gap in each group from the left element's to the right element's, the empty ones included.
// A step or an edit locks them all, unless its access names the groups that it depends on.
// All this needs the elements to be in group order. Whoever breaks the order, or renames the list's element, first takes
// the whole list exclusively, which everyone else holds shared.

using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Protocols;

/// <summary>The locks that one transaction holds, as far as <see cref="GroupLocks"/> needs them.</summary>
internal interface IPointerLocks
{
    bool HoldsExclusively(Resource resource);

    void Lock(Resource resource, bool exclusive);
}

/// <summary>Plans the pointer locks of one operation in a document whose DTD has groups.</summary>
internal sealed class GroupLocks(Protocol granule, DocumentReader view, IPointerLocks locks)
{
    private readonly Dictionary<Label, ChildGroups?> _lists = [];

    // The view still has the nodes that this operation deleted, but the operation's later steps pass over them.
    private readonly Dictionary<Label, List<Label>> _deleted = [];

    /// <summary>False if the list has no groups, and the pointer is to be locked as usual.</summary>
    public bool TryLockPointer(Label node, Edge edge, bool exclusive, long onlyGroups)
    {
        bool down = edge is Edge.First or Edge.Last;
        var parent = down ? node : node.Up;
        if (Enter(parent) is not { } groups)
            return false;
        if (onlyGroups == 0 && _deleted.Remove(parent, out var passed))
        {
            foreach (var gone in passed)
            {
                LockGap(parent, groups, gone, forward: true, exclusive: false, 0);
                LockGap(parent, groups, gone, forward: false, exclusive: false, 0);
            }
        }

        LockGap(parent, groups, down ? null : node, edge is Edge.First or Edge.Next, exclusive, onlyGroups);
        return true;
    }

    /// <summary>For a search of the children for one name. False if that name is in no group.</summary>
    public bool TryLockNamed(in Access search, bool exclusive)
    {
        var parent = search.Label;
        if (Enter(parent) is not { } groups || groups.GroupOf(search.LocalKey) is not (not ChildGroups.None and var group))
            return false;
        bool forward = search.Edge != Edge.Previous, stopsAtHit = search.Edge is Edge.Next or Edge.Previous;
        LockEnd(parent, group, forward, exclusive);
        foreach (var member in Members(parent, groups, group, forward))
        {
            locks.Lock(new(ResourceKind.Content, member.Label), false);
            if (stopsAtHit && NameKey.Of(member.Name) == search.Key)
                break;
            LockMember(parent, group, member.Label, forward, exclusive);
        }

        return true;
    }

    /// <summary>Whether the read names the groups that it depends on, and its node is in none of them.</summary>
    public bool IsOutsideItsGroups(in Access read) => read.Groups != 0
        && GroupsOf(read.Label.Parent) is { } groups && view.Find(read.Label) is { } node && (ChildGroups.MaskOf(groups.GroupOf(node.Name)) & read.Groups) == 0;

    public void PlanWrite(in Access write)
    {
        var label = write.Label;
        if (label.IsInTag)
            return;
        if (write.Kind == AccessKind.Rename)
            locks.Lock(Resource.OfGroupedList(label), true);
        else if (write.Kind == AccessKind.Delete)
            (CollectionsMarshal.GetValueRefOrAddDefault(_deleted, label.Parent, out _) ??= []).Add(label);
        else if (MayBreakOrder(write))
            locks.Lock(Resource.OfGroupedList(label.Parent), true);
    }

    private bool MayBreakOrder(in Access write)
    {
        bool givesName = write is { Kind: AccessKind.WriteNamed, Axis: not Axis.Attribute, Removes: false };
        if (!givesName || GroupsOf(write.Label.Parent) is not { } groups)
            return false;
        var (label, parent) = (write.Label, write.Label.Parent);
        int group = groups.GroupOf(write.LocalKey);
        if (write.Cause == AccessKind.Rename)
            return view.Find(label) is not { } old || groups.GroupOf(old.Name) != group;
        var (low, high) = Range(groups, ElementBeside(parent, label, forward: false), ElementBeside(parent, label, forward: true));
        return group < low || group > high;
    }

    private static (int Low, int High) Range(ChildGroups groups, Place? left, Place? right) =>
        (left is { } before ? groups.GroupOf(before.Name) : 0, right is { } after ? groups.GroupOf(after.Name) : groups.Last);

    private ChildGroups? GroupsOf(Label parent)
    {
        if (!_lists.TryGetValue(parent, out var groups))
            _lists[parent] = groups = view.Find(parent) is { } place ? view.Version.GroupsOf(place.Path) : null;
        return groups;
    }

    /// <summary>A list without groups is entered too, since a rename could give it some.</summary>
    private ChildGroups? Enter(Label parent)
    {
        locks.Lock(Resource.OfGroupedList(parent), false);
        return GroupsOf(parent);
    }

    private void LockGap(Label parent, ChildGroups groups, Label? from, bool forward, bool exclusive, long onlyGroups)
    {
        if (locks.HoldsExclusively(Resource.OfGroupedList(parent)))
            return;
        var near = from is not { } start ? null : view.Find(start) is { Kind: NodeKind.Element } self ? self : ElementBeside(parent, start, !forward);
        var far = ElementBeside(parent, from, forward);
        var (low, high) = forward ? Range(groups, near, far) : Range(groups, far, near);
        if (low == ChildGroups.None || low > high)
        {
            locks.Lock(Resource.OfGroupedList(parent), true);
            return;
        }

        for (int group = low; group <= high; group++)
        {
            if (onlyGroups != 0 && (onlyGroups & ChildGroups.MaskOf(group)) == 0)
                continue;
            if (near is { } member && group == (forward ? low : high))
                LockMember(parent, group, member.Label, forward, exclusive);
            else
                LockEnd(parent, group, forward, exclusive);
        }
    }

    private void LockEnd(Label parent, int group, bool first, bool exclusive) =>
        locks.Lock(Resource.OfGroup(parent, group, granule != Protocol.OO2PL ? null : first ? Edge.First : Edge.Last), exclusive);

    private void LockMember(Label parent, int group, Label member, bool forward, bool exclusive) => locks.Lock(
        granule switch
        {
            Protocol.Node2PL => Resource.OfGroup(parent, group, null),
            Protocol.NO2PL => new(ResourceKind.Node, member),
            _ => Resource.OfEdge(member, forward ? Edge.Next : Edge.Previous),
        },
        exclusive);

    private Place? ElementBeside(Label parent, Label? from, bool forward)
    {
        while (true)
        {
            var sibling = forward ? view.ChildAfter(parent, from) : view.ChildBefore(parent, from);
            if (sibling is not { Kind: not NodeKind.Element } other)
                return sibling;
            from = other.Label;
        }
    }

    /// <summary>The group's ends are found through the index, which also finds an element that this transaction has put out of place.</summary>
    private IEnumerable<Place> Members(Label parent, ChildGroups groups, int group, bool forward)
    {
        var names = view.Version.Synopsis.Names.ToArray().Where(name => name.Prefix.Length == 0 && groups.GroupOf(name) == group);
        List<Label> ends = [.. names.SelectMany(name => (Label?[])[view.Version.ChildNamed(parent, name, first: true), view.Version.ChildNamed(parent, name, first: false)]).OfType<Label>().Order()];
        if (ends.Count == 0)
            yield break;
        var (start, end) = forward ? (ends[0], ends[^1]) : (ends[^1], ends[0]);
        for (var child = view.Find(start); child is { } element; child = element.Label == end ? null : ElementBeside(parent, element.Label, forward))
        {
            if (groups.GroupOf(element.Name) == group)
                yield return element;
        }
    }
}
