using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Protocols;

/// <summary>
/// What an undo takes with it, and the edits that put back the versions which those steps overwrote, newest first. It
/// looks only at what it takes, so its cost does not depend on how much other work is open. It changes nothing.
/// </summary>
internal sealed class UndoPlan
{
    private readonly HashSet<Step> _steps = [];
    private readonly NodeAction? _part;

    /// <param name="tip">The document now.</param>
    /// <param name="tree">The nodes that open work has changed.</param>
    /// <param name="steps">Steps to undo as a whole.</param>
    /// <param name="part">The insert of one node of a subtree, to undo with those below it.</param>
    public UndoPlan(DocumentVersion tip, TrackedTree tree, IEnumerable<Step> steps, NodeAction? part = null)
    {
        _part = part;
        Take(part is null ? steps : DependentsOf(part.Step.Actions[part.Index..part.End]));
        Result = tip;
        while (Restore(tip, tree) is { } inTheWay)
            Take([inTheWay]);
    }

    public List<Edit> Edits { get; } = [];

    public DocumentVersion Result { get; private set; }

    /// <summary>In the order of undoing.</summary>
    public List<ActionRef> Actions => [.. NewestFirst.Select(step => new ActionRef(step.Id, -1)), .. _part is null ? [] : (ActionRef[])[new(_part.Step.Id, _part.Index)]];

    private IEnumerable<Step> NewestFirst => _steps.OrderByDescending(step => step.Id);

    private static IEnumerable<Step> DependentsOf(List<NodeAction> actions) => actions.Where(action => action.IsOpen).SelectMany(action => action.Dependents ?? []);

    private void Take(IEnumerable<Step> steps)
    {
        for (var pending = new Stack<Step>(steps); pending.TryPop(out var step);)
        {
            if (!step.IsOpen || !_steps.Add(step))
                continue;
            foreach (var dependent in DependentsOf(step.Actions))
                pending.Push(dependent);
        }
    }

    /// <summary>Gives a further step that has to go, because it would leave its text beside other text.</summary>
    private Step? Restore(DocumentVersion tip, TrackedTree tree)
    {
        Edits.Clear();
        var swaps = new Stack<Restoration>();
        var places = new List<TrackedNode>();
        var restorations = NewestFirst.SelectMany(step => Enumerable.Reverse(step.Restorations));
        try
        {
            foreach (var restoration in _part is null ? restorations : restorations.Append(new(_part.Node, new DeleteEdit(Label.Document, Reverts: true))))
            {
                var (node, edit, standIn) = restoration;
                Edits.Add(standIn is null ? edit.Relocated(edit.Target, node.Label) : new MoveEdit(node.Label, standIn.Label, Reverts: true));
                if (edit is InsertEdit or DeleteEdit or MoveEdit)
                    places.Add(node);
                if (standIn is null)
                    continue;
                TrackedNode.Swap(node, standIn);
                swaps.Push(restoration);
                places.Add(standIn);
            }

            Result = new EditApplier().Apply(tip, Edits);
            while (TextSeams.Find(Result, places.Select(node => node.Label)) is var (left, right))
            {
                if (LatestChangeBetween(left.Label, right.Label, tree) is { } inTheWay)
                    return inTheWay;
                Edits.AddRange(TextJoins.Set(left.Label, new(new(left.Data), new(right.Data))), new DeleteEdit(right.Label));
                Result = new EditApplier().Apply(Result, Edits[^2..]);
            }

            return null;
        }
        finally
        {
            while (swaps.TryPop(out var swap))
                TrackedNode.Swap(swap.Node, swap.StandIn!);
        }
    }

    private Step? LatestChangeBetween(Label left, Label right, TrackedTree tree) =>
        (tree.Find(left.Up)?.Children?.Values ?? Enumerable.Empty<TrackedNode>())
            .Where(node => left.Up.Append(node.Level.Bytes) is var label && !(label < left) && !(label > right))
            .SelectMany(node => node.OpenActions)
            .Select(action =>
            {
                while (action is { IsOpen: true } && _steps.Contains(action.Step))
                    action = action.Previous!;
                return action is { IsOpen: true } ? action.Step : null;
            })
            .Where(step => step is not null && step != _part?.Step)
            .MaxBy(step => step!.Id);
}
