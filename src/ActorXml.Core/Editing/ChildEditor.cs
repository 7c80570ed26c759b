using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Editing;

/// <summary>
/// Edits of child lists. Text that an edit leaves beside other text is merged only at the end of the operation, because
/// a later edit of the same statement may still name either half.
/// </summary>
internal sealed class ChildEditor(EditBuffer buffer, TagEditor tags, XmlLimits limits)
{
    private List<Label>? _textsToMerge;
    private bool _changedTopLevel;

    /// <summary>Inserts the fragment's subtrees from an index on, and gives the label of the first that was not empty text.</summary>
    public Label? Insert(StoredItem anchor, InsertPosition position, Fragment content, int index, List<Label>? sources = null, bool replacesAnchor = false)
    {
        if (position == InsertPosition.Last && buffer.Labels.AppendZone is { } zone && Commutes(anchor, content, index))
            return Append(anchor, content, index, zone, sources);

        // Protocols whose appends commute know nothing of groups.
        var grouped = buffer.Labels.AppendZone is null ? GroupedInsert.Of(anchor, position, content, index) : null;
        var gap = GapAt(anchor, position, grouped?.Mask ?? 0);
        Label? fence = null;
        if (grouped?.SharesGap(grouped.GoesRight ? gap.Right : gap.Left) == true)
        {
            fence = GroupFence.Between(gap.Parent.Label, buffer.Labels.Nearest(gap.Parent.Label, gap.Low, gap.High, first: false) ?? gap.Low, gap.High);
            if (fence is null)
                (grouped, gap) = (null, GapAt(anchor, position));
        }

        if (gap.Parent.Label.IsDocument)
            gap = AtTopLevel(gap, content);
        var parent = gap.Parent;
        var scope = tags.ScopeAt(parent);
        var placer = new FragmentPlacer(buffer.Format, limits, sources, buffer.Moves);

        Label? first = null, low = gap.Low;
        (Label Label, NodeKind Kind)? previous = gap.Left is { } left ? (left.Label, left.Kind) : null;
        while (index < content.Nodes.Count)
        {
            var label = fence is { } limit
                ? grouped!.Allocate(parent.Label, buffer.Labels.Nearest(parent.Label, low, gap.High, first: false) ?? low, gap.High, limit)
                : buffer.Labels.Allocate(parent.Label, low, gap.High, besideLeft: position is InsertPosition.First or InsertPosition.After);
            if (placer.Place(content, ref index, label, parent.Depth, scope) is not [var top, ..] subtree)
                continue;
            if (first is null)
                buffer.WriteGap(parent.Label, gap.Left?.Label, gap.Right?.Label, AccessKind.Insert, grouped?.Mask ?? 0);
            bool replacesNamesake = replacesAnchor && top.Data.Kind == anchor.Kind && top.Data.Name.Local == anchor.Name.Local;
            replacesAnchor &= !replacesNamesake;
            buffer.Insert(parent, subtree, replacesNamesake);
            NoteSeam(previous, top.Data.Kind);
            (first, low, previous) = (first ?? label, label, (label, top.Data.Kind));
        }

        NoteSeam(previous, gap.Right?.Kind);
        return first;
    }

    public void Delete(StoredItem node)
    {
        var parent = node.Label.Parent;
        long group = node.Kind == NodeKind.Element && node.GroupsOfSiblings is { } groups ? ChildGroups.MaskOf(groups.GroupOf(node.Name)) : 0;
        var left = buffer.Tree.Follow(node.Label, Edge.Previous, group);
        var right = buffer.Tree.Follow(node.Label, Edge.Next, group);

        // Whether text must be merged depends on both neighbours, of whichever group.
        if (left?.Kind == NodeKind.Text || right?.Kind == NodeKind.Text)
            group = 0;
        buffer.WriteGap(parent, left?.Label, node.Label, AccessKind.Delete, group);
        buffer.WriteGap(parent, node.Label, right?.Label, AccessKind.Delete, group);
        buffer.Delete(node);
        NoteSeam(left is { } before ? (before.Label, before.Kind) : null, right?.Kind);
        _changedTopLevel |= parent.IsDocument;
    }

    public void DeleteChildren(StoredItem element)
    {
        foreach (var child in buffer.ChildrenToEdit(element))
        {
            if (child.Kind == NodeKind.Trivia)
                buffer.Delete(child);
            else
                Delete(child);
        }
    }

    public void Finish()
    {
        _textsToMerge?.Sort();
        foreach (var label in _textsToMerge?.Distinct().ToArray() ?? [])
            MergeTextsFrom(label);

        _textsToMerge = null;
        if (!_changedTopLevel)
            return;
        _changedTopLevel = false;
        int roots = buffer.Tree.Document.Children().Count(child => child.Kind == NodeKind.Element);
        if (roots != 1)
            throw new ActorXmlException(roots == 0 ? "A document needs a root element: replace it, or drop the document." : "A document cannot have a second root element.");
    }

    /// <summary>Merges a whole run of texts at once, so that the value is written once.</summary>
    private void MergeTextsFrom(Label first)
    {
        List<StoredItem> run = [];
        for (var text = buffer.Find(first); text is { Kind: NodeKind.Text }; text = buffer.Tree.Follow(text.Label, Edge.Next))
            run.Add(text);
        if (run.Count > 1)
            buffer.JoinTexts(run, limits, Delete);
    }

    /// <summary>Whether the content can go after any last child: it is not text that might merge, and no schema minds what comes before it.</summary>
    private bool Commutes(StoredItem parent, Fragment content, int index) =>
        parent.Kind == NodeKind.Element && PendingLabel.TopOf(parent.Label) is null && content.Nodes[index].Data.Kind != NodeKind.Text
        && (buffer.Schema is not { IsValidated: true } || buffer.AlwaysAllowsAtEnd(parent, ElementsIn(content, index)));

    private static IEnumerable<QName> ElementsIn(Fragment content, int index) =>
        content.Nodes.Skip(index).Where(node => node is { Depth: 0, Data.Kind: NodeKind.Element }).Select(node => node.Data.Name);

    /// <summary>Adds last children without looking at the list, under labels that hold until the commit.</summary>
    private Label? Append(StoredItem parent, Fragment content, int index, long zone, List<Label>? sources)
    {
        var scope = tags.ScopeAt(parent);
        var placer = new FragmentPlacer(buffer.Format, limits, sources, buffer.Moves);
        var first = PendingLabel.Of(parent.Label, zone, buffer.Labels.NextAppend);
        buffer.Append(parent.Label);
        for ((Label Label, NodeKind Kind)? previous = null; index < content.Nodes.Count;)
        {
            var label = previous is null ? first : PendingLabel.Of(parent.Label, zone, buffer.Labels.NextAppend);
            if (placer.Place(content, ref index, label, parent.Depth, scope) is not [var top, ..] subtree)
                continue;
            buffer.Insert(parent, subtree);
            NoteSeam(previous, top.Data.Kind);
            previous = (label, top.Data.Kind);
        }

        return first;
    }

    private void NoteSeam((Label Label, NodeKind Kind)? left, NodeKind? right)
    {
        if (left is { Kind: NodeKind.Text } text && right == NodeKind.Text)
            (_textsToMerge ??= []).Add(text.Label);
    }

    private Gap GapAt(StoredItem anchor, InsertPosition position, long groups = 0)
    {
        bool inside = position is InsertPosition.First or InsertPosition.Last;
        if (inside ? !anchor.Kind.HasChildren() : anchor.Kind is NodeKind.Document or NodeKind.Attribute)
            throw new ActorXmlException($"Nothing can be inserted {(inside ? "into" : "beside")} a node of type {anchor.Kind}.");
        var parent = inside ? anchor : (StoredItem)anchor.Parent!;
        var beside = inside ? null : anchor;
        var tree = buffer.Tree;

        // The new label hugs the anchor, so trivia in the gap stays on the far side of it.
        if (position is InsertPosition.First or InsertPosition.After)
        {
            var right = tree.Follow(anchor.Label, inside ? Edge.First : Edge.Next, groups);
            return new(parent, beside, right, beside?.Label, buffer.LabelBeside(parent.Label, beside?.Label, forward: true));
        }

        var left = tree.Follow(anchor.Label, inside ? Edge.Last : Edge.Previous, groups);
        return new(parent, left, beside, buffer.LabelBeside(parent.Label, beside?.Label, forward: false), beside?.Label);
    }

    private Gap AtTopLevel(Gap gap, Fragment content)
    {
        if (content.Nodes.Exists(node => node is { Depth: 0, Data: { Kind: NodeKind.Text, Value.Length: > 0 } }))
            throw new ActorXmlException("Text cannot stand outside the root element.");
        if (!content.Nodes.Exists(node => node.Data.Kind == NodeKind.Element))
            return gap;

        // A new root takes the old one's place, which is after the DOCTYPE.
        _changedTopLevel = true;
        var roots = buffer.Tree.Document.Children().FindAll(child => child.Kind == NodeKind.Element);
        return roots.Count > 0 ? GapAt(roots[0], InsertPosition.Before) : gap;
    }

    /// <summary>A place in a child list: between two nodes of the data model, and between two stored labels, which may be trivia's.</summary>
    private readonly record struct Gap(StoredItem Parent, StoredItem? Left, StoredItem? Right, Label? Low, Label? High);
}
