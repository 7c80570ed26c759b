using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>
/// One step along an axis, noted as finely as its form allows: a step for a name reads that name on the axis and its
/// hits, a step for the first few nodes reads the pointers that it follows, and any other reads the level or subtree.
/// </summary>
internal struct AxisScan(StoredItem origin, NodeTest test, List<Node> found, int limit) : IPlaceReceiver
{
    /// <summary>After this many children in a row with other names, the element index finds the next one.</summary>
    private const int MaxMisses = 64;

    private readonly StoredTree _tree = origin.Tree;
    private readonly int _start = found.Count;

    /// <summary>Whether the limit only ends one part of a downward axis, all of which is wanted and so is noted.</summary>
    public bool IsPart { get; init; }

    /// <summary>The last node of the part before, or the last that is skipped.</summary>
    public Label? After { get; init; }

    private readonly bool HasRoom => found.Count - _start < limit;

    private readonly bool IsBounded => limit != int.MaxValue && !IsPart;

    public void Run(Axis axis)
    {
        bool named = IsNamed(axis);
        if (axis is Axis.Self or Axis.DescendantOrSelf or Axis.AncestorOrSelf && After is null && !Offer(origin))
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

    /// <summary>Takes the last nodes of an axis, and appends them in its direction. False if this axis and test cannot start from the end.</summary>
    public readonly bool TryRunFromEnd(Axis axis)
    {
        if (axis == Axis.Child && !IsNamed(axis))
            Chain(origin.Follow(Edge.Last), Edge.Previous);
        else if (axis == Axis.Child)
            LastNamedChildren();
        else if (axis == Axis.Descendant && IsNamed(axis))
            TakeIndexed(axis, NamedBefore(origin.Label.Append([Division.AfterAll])).TakeWhile(origin.Label.IsAncestorOf));
        else if (axis is Axis.FollowingSibling or Axis.PrecedingSibling && !origin.Label.IsDocument && !origin.Kind.IsInTag())
            FarthestSiblings(axis);
        else
            return false;
        found.Reverse(_start, found.Count - _start);
        return true;
    }

    /// <summary>Asks the filter about each descendant in turn, so that those which fail it are garbage at once.</summary>
    public readonly void FilterDescendants(Predicate<Node> filter)
    {
        if (!IsNamed(Axis.Descendant))
        {
            WalkDescendants(filter);
            return;
        }

        NoteNamed(new(Axis.Descendant, origin.Label));
        foreach (var hit in NamedDescendants())
        {
            if (_tree.Log is { NotesHits: true } log)
                log.Read(AccessKind.ReadName, hit);
            if (new StoredItem(_tree, hit) is var item && filter(item))
                found.AddWithinLimit(item);
        }
    }

    public readonly bool Take(in Place place, ReadOnlyMemory<byte> records = default) => Take(place, records, null);

    private readonly bool Take(in Place place, ReadOnlyMemory<byte> records, Predicate<Node>? filter)
    {
        if (place.Kind is not (NodeKind.Trivia or NodeKind.Namespace) && new StoredItem(_tree, place, nameNoted: true, records) is var item && (filter is null || filter(item)))
            found.AddWithinLimit(item);
        return HasRoom;
    }

    private readonly bool IsNamed(Axis axis) =>
        axis == Axis.Attribute ? test is { Kind: NodeKind.Attribute, Uri: not null, Local: not null } : test.IsOfElementName;

    private readonly IEnumerable<Label> NamedDescendants() => NamedFrom((After ?? origin.Label).Reserved).TakeWhile(origin.Label.Contains);

    private readonly IEnumerable<Label> NamedFrom(Label from) => _tree.Version.ElementsFrom(test, from);

    private readonly IEnumerable<Label> NamedBefore(Label before) => _tree.Version.ElementsBefore(test, before);

    private readonly bool Offer(StoredItem item)
    {
        if (item.Matches(test))
            found.AddWithinLimit(item);
        return HasRoom;
    }

    private void Children(bool named)
    {
        if (!named && IsBounded)
        {
            Chain(origin.Follow(Edge.First), Edge.Next);
            return;
        }

        if (!named)
        {
            _tree.Reader.ScanChildren(origin.Label, test, ref this, After);
            _tree.Log?.Read(AccessKind.ReadChildren, origin.Label, origin.Path);
            return;
        }

        var after = After;
        while (_tree.Reader.ScanChildren(origin.Label, test, ref this, after, MaxMisses) is { } passed)
        {
            after = _tree.Version.ChildNamed(origin.Label, test, passed, forward: true);
            if (after is not { } hit || !Take(_tree.Reader.Indexed(hit)))
                break;
        }

        NoteNamedChildren(Axis.PrecedingSibling);
    }

    private readonly void LastNamedChildren()
    {
        TakeSiblings(origin.Label, null, forward: false);
        NoteNamedChildren(Axis.FollowingSibling);
    }

    /// <summary>Takes the children of a node beyond one of them, or from an end, and stops before another.</summary>
    private readonly void TakeSiblings(Label parent, Label? from, bool forward, Label? until = null)
    {
        var reader = _tree.Reader;
        int misses = 0;
        for (var child = forward ? reader.ChildAfter(parent, from) : reader.ChildBefore(parent, from); child is { } place;)
        {
            if (until is { } end && !(forward ? place.Label < end : place.Label > end))
                break;
            misses = test.Matches(place.Kind, place.Name) ? 0 : misses + 1;
            if (misses == 0 && !Take(place))
                break;
            if (misses < MaxMisses || !test.IsOfElementName)
                child = forward ? reader.ChildAfter(parent, place.Label) : reader.ChildBefore(parent, place.Label);
            else
                child = _tree.Version.ChildNamed(parent, test, place.Label, forward) is { } hit ? reader.Indexed(hit) : null;
        }
    }

    /// <summary>A step that stopped at its limit has read only up to its last hit. A list with DTD groups is locked by group instead.</summary>
    private readonly void NoteNamedChildren(Axis passed)
    {
        if (_tree.Log is not { } log)
            return;
        if (HasRoom || IsPart || _tree.Version.HasGroups)
        {
            NoteNamed(new(Axis.Child, origin.Label));
            return;
        }

        var last = (StoredItem)found[^1];
        NoteNamed(new(passed, last.Label));
        log.Read(AccessKind.ReadName, last.Label, last.Path);
    }

    private void Attributes(bool named)
    {
        if (_tree.Reader.LookUpAttributes(origin.Label, origin.Path, test) is { } hits)
        {
            foreach (var hit in hits.Take(limit))
                Take(hit);
        }
        else
        {
            _tree.Reader.ScanTag(origin.Label, test, ref this);
        }

        if (named)
            NoteNamed(new(Axis.Attribute, origin.Label));
        else
            _tree.Log?.Read(AccessKind.ReadAttributes, origin.Label, origin.Path);
    }

    private readonly void Descendants(bool named)
    {
        if (named)
            TakeIndexed(Axis.Descendant, NamedDescendants());
        else
            WalkDescendants(null);
    }

    private readonly void WalkDescendants(Predicate<Node>? filter)
    {
        NoteUnnamed(Axis.Descendant, origin.Label);
        Walk(new(_tree.Version, origin.Label, origin.Path) { From = After }, skipRoot: !origin.Label.IsDocument, filter);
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

        TakeSiblings(origin.Label.Parent, origin.Label, forward);
        NoteSiblings(axis);
    }

    private readonly void FarthestSiblings(Axis axis)
    {
        TakeSiblings(origin.Label.Parent, null, forward: axis == Axis.PrecedingSibling, until: origin.Label);
        NoteSiblings(axis);
    }

    private readonly void NoteSiblings(Axis axis)
    {
        if (test.IsOfElementName)
            NoteNamed(new(axis, origin.Label));
        else
            _tree.Log?.Read(AccessKind.ReadChildren, origin.Label.Parent, origin.Path.Parent);
    }

    private readonly void Following(bool named)
    {
        if (named)
        {
            TakeIndexed(Axis.Following, NamedFrom(origin.Label.Append([Division.AfterAll])));
            return;
        }

        NoteUnnamed(Axis.Following, Label.Document);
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
            TakeIndexed(Axis.Preceding, NamedBefore(start).Where(label => !label.Contains(start)));
            return;
        }

        NoteUnnamed(Axis.Preceding, Label.Document);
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
            if (After is { } passed && walker.LabelBytes.SequenceCompareTo(passed.Bytes) <= 0)
                continue;
            if (!(skipRoot && walker.Depth == 0) && !path.Kind.IsInTag() && test.Matches(path.Kind, path.Name) && !Take(walker.Place, walker.Records, filter))
                return false;
        }

        return true;
    }

    private readonly void TakeIndexed(Axis axis, IEnumerable<Label> hits)
    {
        foreach (var hit in hits)
        {
            found.AddWithinLimit(new StoredItem(_tree, hit));
            if (!HasRoom)
                break;
        }

        NoteNamed(new(axis, origin.Label));
    }

    private readonly void NoteNamed(Region region)
    {
        if (_tree.Log is not { } log)
            return;
        log.Read(Access.Search(Facet.Name, test.Local!, test.Uri, region));
        if (!log.NotesHits && log.Thresholds.NotedHits.IsCrossedBy(found.Count - _start))
            return;

        for (int i = _start; i < found.Count; i++)
        {
            var hit = (StoredItem)found[i];
            log.Read(AccessKind.ReadName, hit.Label, log.NotesHits ? null : hit.Path);
        }
    }

    /// <summary>A step for elements reads which there are. A step for other nodes too reads the subtree around them.</summary>
    private readonly void NoteUnnamed(Axis axis, Label subtree)
    {
        if (test.Kind == NodeKind.Element && _tree.Log is { NotesHits: false } log)
            log.Read(Access.Search(Facet.AnyElement, "", null, new(axis, origin.Label)));
        else
            _tree.Log?.Read(AccessKind.ReadSubtree, subtree);
    }
}
