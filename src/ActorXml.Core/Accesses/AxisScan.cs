using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>
/// One step along an axis, noted as finely as its form allows: a step for a name reads that name on the axis and its
/// hits, a step for the first few nodes reads the pointers that it follows, and any other reads the level or subtree.
/// </summary>
internal struct AxisScan(StoredItem origin, NodeTest test, List<Node> found, int limit) : IPlaceReceiver
{
    /// <summary>With more hits than this, one read of the child list is cheaper than one for each.</summary>
    private const int MaxNotedChildren = 32;

    private readonly StoredTree _tree = origin.Tree;
    private readonly int _start = found.Count;

    private readonly bool HasRoom => found.Count - _start < limit;

    private readonly bool IsBounded => limit != int.MaxValue;

    public void Run(Axis axis)
    {
        bool named = IsNamed(axis);
        if (axis is Axis.Self or Axis.DescendantOrSelf or Axis.AncestorOrSelf && !Offer(origin))
            return;
        switch (axis)
        {
            case Axis.Child when origin.Kind.HasChildren():
                Children(named);
                break;
            case Axis.Attribute when origin.Kind == NodeKind.Element:
                Attributes(named);
                break;
            case Axis.Descendant or Axis.DescendantOrSelf when origin.Kind.HasChildren():
                Descendants(named);
                break;
            case Axis.Parent or Axis.Ancestor or Axis.AncestorOrSelf:
                Ancestors(axis);
                break;
            case Axis.FollowingSibling or Axis.PrecedingSibling when !origin.Label.IsDocument && !origin.Kind.IsInTag():
                Siblings(axis, named);
                break;
            case Axis.Following when !origin.Label.IsDocument:
                Following(named);
                break;
            case Axis.Preceding when !origin.Label.IsDocument:
                Preceding(named);
                break;
        }
    }

    /// <summary>Asks the filter about each descendant in turn, so that those which fail it are garbage at once.</summary>
    public readonly void FilterDescendants(Predicate<Node> filter)
    {
        if (!IsNamed(Axis.Descendant))
        {
            Walk(origin.Walk(), skipRoot: !origin.Label.IsDocument, filter);
            return;
        }

        NoteNamed(Axis.Descendant, found.Count);
        foreach (var hit in NamedDescendants())
        {
            _tree.Log?.Read(AccessKind.ReadName, hit);
            if (new StoredItem(_tree, hit) is var item && filter(item))
                found.Add(item);
        }
    }

    public readonly bool Take(in Place place, ReadOnlyMemory<byte> records = default) => Take(place, records, null);

    private readonly bool Take(in Place place, ReadOnlyMemory<byte> records, Predicate<Node>? filter)
    {
        if (place.Kind is not (NodeKind.Trivia or NodeKind.Namespace) && new StoredItem(_tree, place, nameNoted: true, records) is var item && (filter is null || filter(item)))
            found.Add(item);
        return HasRoom;
    }

    private readonly bool IsNamed(Axis axis) => test is { Uri: not null, Local: not null } && test.Kind == (axis == Axis.Attribute ? NodeKind.Attribute : NodeKind.Element);

    private readonly IEnumerable<Label> NamedDescendants() => _tree.Version.ElementsFrom(SoughtName, origin.Label.Reserved).TakeWhile(origin.Label.Contains);

    private readonly bool Offer(StoredItem item)
    {
        if (item.Matches(test))
            found.Add(item);
        return HasRoom;
    }

    private void Children(bool named)
    {
        if (!named && IsBounded)
        {
            Chain(origin.Follow(Edge.First), Edge.Next);
            return;
        }

        _tree.Reader.ScanChildren(origin.Label, test, ref this);
        if (named && found.Count - _start <= MaxNotedChildren)
            NoteNamed(Axis.Child, _start);
        else
            _tree.Log?.Read(AccessKind.ReadChildren, origin.Label);
    }

    private void Attributes(bool named)
    {
        _tree.Reader.ScanTag(origin.Label, test, ref this);
        if (named)
            NoteNamed(Axis.Attribute, _start);
        else
            _tree.Log?.Read(AccessKind.ReadAttributes, origin.Label);
    }

    private readonly void Descendants(bool named)
    {
        if (named)
            TakeIndexed(Axis.Descendant, NamedDescendants());
        else
            Walk(origin.Walk(), skipRoot: !origin.Label.IsDocument);
    }

    private readonly void Ancestors(Axis axis)
    {
        var node = origin.Parent;
        while (node is not null && Offer((StoredItem)node) && axis != Axis.Parent)
            node = node.Parent;
    }

    private readonly void Siblings(Axis axis, bool named)
    {
        bool forward = axis == Axis.FollowingSibling;
        if (!named && IsBounded)
        {
            var edge = forward ? Edge.Next : Edge.Previous;
            Chain(origin.Follow(edge), edge);
            return;
        }

        var parent = origin.Label.Parent;
        for (var at = origin.Label; (forward ? _tree.Reader.ChildAfter(parent, at) : _tree.Reader.ChildBefore(parent, at)) is { } sibling; at = sibling.Label)
        {
            if (test.Matches(sibling.Kind, sibling.Name) && !Take(sibling))
                break;
        }

        if (named)
            NoteNamed(axis, _start);
        else
            _tree.Log?.Read(AccessKind.ReadChildren, parent);
    }

    private readonly void Following(bool named)
    {
        if (named)
        {
            TakeIndexed(Axis.Following, _tree.Version.ElementsFrom(SoughtName, origin.Label.Append([Division.AfterAll])));
            return;
        }

        _tree.Log?.Read(AccessKind.ReadSubtree, Label.Document);
        for (var level = origin.Label; !level.IsDocument; level = level.Parent)
        {
            var parent = level.Parent;
            for (Label? at = level.IsInTag ? null : level; _tree.Reader.ChildAfter(parent, at) is { } sibling; at = sibling.Label)
            {
                if (!Walk(new NodeWalker(_tree.Version, sibling.Label, sibling.Path), skipRoot: false))
                    return;
            }
        }
    }

    private readonly void Preceding(bool named)
    {
        var start = origin.Label;
        if (named)
        {
            TakeIndexed(Axis.Preceding, _tree.Version.ElementsBefore(SoughtName, start).Where(label => !label.Contains(start)));
            return;
        }

        _tree.Log?.Read(AccessKind.ReadSubtree, Label.Document);
        var reader = _tree.Reader;
        for (var at = start.IsInTag ? start.Parent : start; !at.IsDocument;)
        {
            var previous = reader.ChildBefore(at.Parent, at);
            while (previous is { Kind: NodeKind.Element } element && reader.ChildBefore(element.Label, null) is { } last)
                previous = last;
            var place = previous ?? reader.Find(at.Parent)!.Value;
            at = place.Label;
            if (!at.Contains(start) && test.Matches(place.Kind, place.Name) && !Take(place))
                return;
        }
    }

    private readonly QName SoughtName => new("", test.Local!, test.Uri!);

    private readonly void Chain(StoredItem? item, Edge onward)
    {
        while (item is not null && Offer(item))
            item = item.Follow(onward);
    }

    private readonly bool Walk(NodeWalker walker, bool skipRoot, Predicate<Node>? filter = null)
    {
        while (walker.Read())
        {
            var path = walker.Path;
            if (!(skipRoot && walker.Depth == 0) && !path.Kind.IsInTag() && test.Matches(path.Kind, path.Name) && !Take(walker.Place, walker.Records, filter))
                return false;
        }

        return true;
    }

    private readonly void TakeIndexed(Axis axis, IEnumerable<Label> hits)
    {
        int first = found.Count;
        foreach (var hit in hits)
        {
            found.Add(new StoredItem(_tree, hit));
            if (!HasRoom)
                break;
        }

        NoteNamed(axis, first);
    }

    private readonly void NoteNamed(Axis axis, int firstHit)
    {
        if (_tree.Log is not { } log)
            return;
        log.Read(new Access(AccessKind.ReadNamed, origin.Label) { Axis = axis, Key = Access.KeyOf(SoughtName) });
        for (int i = firstHit; i < found.Count; i++)
            log.Read(AccessKind.ReadName, ((StoredItem)found[i]).Label);
    }
}
