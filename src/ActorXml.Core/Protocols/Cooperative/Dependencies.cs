using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Protocols;

/// <summary>Collects the open actions that one step depends on: those whose result it read, and those without which its update could not stand.</summary>
internal sealed class Dependencies(TrackedTree tree)
{
    private readonly HashSet<NodeAction> _actions = [];

    public IEnumerable<ActionRef> References => _actions.Where(action => action.IsOpen).Select(action => new ActionRef(action.Step.Id, action.Index));

    /// <summary>A read depends on the writers of what it locks. Not seeing a deleted node makes no dependency.</summary>
    public void AddRead(in StepLock held, IReadOnlyList<Label> skipped)
    {
        if (tree.Find(held.Label) is not { } top)
            return;
        var nodes = held.Extent switch { Extent.Node => [top], Extent.Children => top.Children?.Values ?? Enumerable.Empty<TrackedNode>(), _ => top.SelfAndBelow().Skip(1) };
        foreach (var node in nodes)
        {
            if (held.Extent != Extent.Node && (IsGone(node, top) || (skipped.Count > 0 && node.Label is var label && skipped.Any(hidden => hidden.Contains(label)))))
                continue;
            Add(node, ActionKind.Inserted, ActionKind.Renamed);
            if (held.Modes.HasFlag(StepModes.CRL))
                Add(node, ActionKind.Edited);
            if (held.Modes.HasFlag(StepModes.ERL))
                Add(node, ActionKind.MovedHere);
        }
    }

    public void AddUpdate(Edit edit)
    {
        foreach (var above in tree.PathTo(edit.Target))
            Add(above, ActionKind.Rescoped);
        switch (edit)
        {
            case InsertEdit insert:
                Add(tree.Find(edit.Target.Parent), ActionKind.Inserted);
                AddFreedName(edit.Target, insert.Nodes[0].Data.Name);
                break;
            case DeleteEdit:
                AddSubtree(edit.Target);
                break;
            case MoveEdit move:
                Add(tree.Find(move.Target), ActionKind.Inserted, ActionKind.MovedHere);
                Add(tree.Find(move.Destination.Parent), ActionKind.Inserted);

                // Undoing a move on the way up from the destination could put the destination below the moved node.
                foreach (var above in tree.PathTo(move.Destination))
                    Add(above, ActionKind.MovedHere, ActionKind.Rescoped);
                break;
            default:
                Add(tree.Find(edit.Target), ActionKind.Inserted, ActionKind.Edited, ActionKind.Renamed);
                if (edit is RenameEdit rename)
                    AddFreedName(edit.Target, rename.Name);
                break;
        }
    }

    /// <summary>A DTD's defaults and types go by the element's name. So an undo may put back neither a name nor an attribute once the other has changed.</summary>
    public void AddAttributeRules(Edit edit)
    {
        if (edit.Target.IsInTag)
            Add(tree.Find(edit.Target.Parent), ActionKind.Renamed);
        else if (edit is RenameEdit)
            AddSubtree(edit.Target.Reserved);
    }

    /// <summary>Deletes and moves out of the subtree count too, since undoing them needs a parent to go back to.</summary>
    public void AddSubtree(Label top) => _actions.UnionWith(tree.Find(top)?.SelfAndBelow().SelectMany(node => node.OpenActions) ?? []);

    private static bool IsGone(TrackedNode node, TrackedNode top)
    {
        for (; node != top; node = node.Parent!)
        {
            if (node[ActionKind.Removed] is not null)
                return true;
        }

        return false;
    }

    /// <summary>An attribute can take a name only as long as the attribute that had it stays removed or renamed.</summary>
    private void AddFreedName(Label node, QName name)
    {
        if (node.IsInTag && tree.Find(node.Up) is { } list)
            _actions.UnionWith(list.OpenActionsThatFreed(NameKey.Of(name)));
    }

    private void Add(TrackedNode? node, params ReadOnlySpan<ActionKind> kinds)
    {
        foreach (var kind in kinds)
        {
            if (node?[kind] is { } action)
                _actions.Add(action);
        }
    }
}
