using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>Positions far along an axis. The nodes that are jumped over are read all at once: as a name, or as the whole list.</summary>
internal sealed partial class StoredItem
{
    /// <summary>The child with so many nodes between it and one end.</summary>
    public StoredItem? ChildAt(int passed, bool fromEnd)
    {
        if (Kind.HasChildren() && Tree.Thresholds.WalkedSiblings.IsCrossedBy(passed))
        {
            Tree.Log?.Read(AccessKind.ReadChildren, Label, Path);
            var children = ChildrenThatPass(NodeTest.Any);
            return children.At(fromEnd ? children.Count - 1 - passed : passed) is { } label ? Tree.Find(label) : null;
        }

        var child = Follow(fromEnd ? Edge.Last : Edge.First);
        for (; passed > 0 && child is not null; passed--)
            child = child.Follow(fromEnd ? Edge.Previous : Edge.Next);
        return child;
    }

    public override int? CountQuickly(Axis axis, NodeTest test)
    {
        bool hasList = axis == Axis.Child ? Kind.HasChildren() : axis is Axis.FollowingSibling or Axis.PrecedingSibling && !Label.IsDocument && !Kind.IsInTag();
        if (!hasList || Tree.Log is { NotesHits: true })
            return null;
        var parent = axis == Axis.Child ? this : new StoredItem(Tree, new Place(Label.Parent, Path.Parent!, default), nameNoted: false);
        if (parent.HasFewRecords())
            return null;

        if (test.IsOfElementName)
            Tree.Log?.Read(Access.Search(Facet.Name, test.Local!, test.Uri, new(axis, Label)));
        else
            Tree.Log?.Read(AccessKind.ReadChildren, parent.Label, parent.Path);
        var list = parent.ChildrenThatPass(test);
        return checked((int)(axis switch
        {
            Axis.Child => list.Count,
            Axis.PrecedingSibling => list.CountBefore(Label),
            _ => list.Count - list.CountBefore(Label) - (Matches(test) ? 1 : 0),
        }));
    }

    public override bool TrySelectAfter(Axis axis, NodeTest test, int skipped, List<Node> found, int limit)
    {
        if (!Kind.HasChildren() || !Tree.Thresholds.WalkedSiblings.IsCrossedBy(skipped))
            return false;
        bool notesHits = Tree.Log is { NotesHits: true };
        Label? lastSkipped;
        if (axis == Axis.Child)
            lastSkipped = ChildrenThatPass(test).At(skipped - 1);
        else if (axis == Axis.Descendant && test.IsOfElementName && !notesHits && Tree.Version.Synopsis.Names.Matching(test) is [var name])
            lastSkipped = Tree.Version.DescendantAt(name, Label, skipped - 1);
        else
            return false;

        // Where a search for a name goes unprotected, only the list can keep the skipped nodes in their places.
        if (notesHits || !test.IsOfElementName)
            Tree.Log?.Read(AccessKind.ReadChildren, Label, Path);
        else if (lastSkipped is null)
            Tree.Log?.Read(Access.Search(Facet.Name, test.Local!, test.Uri, new(axis, Label)));
        if (lastSkipped is not null)
            new AxisScan(this, test, found, limit) { After = lastSkipped, IsPart = !test.IsOfElementName }.Run(axis);
        return true;
    }

    private ChildList ChildrenThatPass(NodeTest test) => new(Tree.Version, Label, Path, test);

    /// <summary>A few steps from one end, and then a search.</summary>
    private StoredItem? WalkToChildNamed(QName name, bool first)
    {
        var child = Follow(first ? Edge.First : Edge.Last);
        for (int passed = 1; child is not null && !(child.Kind == NodeKind.Element && child.Name.Matches(name)); passed++)
        {
            if (Tree.Log is not { NotesHits: true } && Tree.Thresholds.WalkedSiblings.IsCrossedBy(passed))
            {
                List<Node> found = [];
                child.Select(first ? Axis.FollowingSibling : Axis.PrecedingSibling, new(NodeKind.Element, name.Uri, name.Local), found, limit: 1);
                return (StoredItem?)found.FirstOrDefault();
            }

            child = child.Follow(first ? Edge.Next : Edge.Previous);
        }

        return child;
    }
}
