// Invariant: everything here follows from the events alone, and from any tail of them that starts before the oldest open
// step. An event may therefore name steps that are unknown, which means that they have committed.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Protocols;

/// <summary>The completed steps on one document that can still be undone, and who depends on whom.</summary>
internal sealed class WorkGraph
{
    private readonly SortedDictionary<long, Step> _steps = [];
    private readonly Dictionary<string, Root> _roots = [];

    public TrackedTree Tree { get; } = new();

    public long LastEvent { get; private set; }

    public long? OldestStep => _steps.Count > 0 ? _steps.Keys.First() : null;

    /// <summary>Where a replay must start. An author who is away can be told of a loss only while the lost step is replayed too.</summary>
    public long? OldestNeeded => _roots.Values.Select(root => root.OldestLoss).Append(OldestStep).Min();

    public Step? StepOf(long id) => _steps.GetValueOrDefault(id);

    public Root? RootOf(string author) => _roots.GetValueOrDefault(author);

    /// <summary>The authors who have not completed their work and on whom a root depends, directly or through others.</summary>
    public static List<string> Awaited(Root root)
    {
        HashSet<Root> reached = [root];
        for (var pending = new Stack<Root>(reached); pending.TryPop(out var current);)
        {
            foreach (var needed in current.Needs.Keys.Where(reached.Add))
                pending.Push(needed);
        }

        return [.. reached.Where(other => other != root && !other.IsCompleted).Select(other => other.Author).Order(StringComparer.Ordinal)];
    }

    /// <summary>Gives the authors whose work has committed with this event.</summary>
    public List<string> Apply(WorkEvent happened)
    {
        LastEvent = happened.Id;
        switch (happened.Kind)
        {
            case WorkEventKind.Step:
                AddStep(happened);
                return [];
            case WorkEventKind.Complete:
                Join(happened.Author).IsCompleted = true;
                break;
            default:
                Undo(happened);
                break;
        }

        // Roots that wait only for each other commit together.
        var ready = _roots.Values.Where(root => root.IsCompleted && Awaited(root).Count == 0).ToList();
        ready.ForEach(Commit);
        return ready.ConvertAll(root => root.Author);
    }

    private static long? OldNameOf(Edit inverse) => inverse switch
    {
        RenameEdit rename => NameKey.Of(rename.Name),
        InsertEdit insert => NameKey.Of(insert.Nodes[0].Data.Name),
        _ => null,
    };

    private static NodeAction Act(Step step, TrackedNode node, ActionKind kind)
    {
        step.Actions.Add(new(step, step.Actions.Count, node, kind));
        return node[kind] = step.Actions[^1];
    }

    private Root Join(string author) => _roots.TryGetValue(author, out var root) ? root : _roots[author] = new(author);

    private void AddStep(WorkEvent happened)
    {
        var step = new Step(happened.Id, Join(happened.Author));
        foreach (var (id, index) in happened.Actions)
        {
            if (StepOf(id)?.Actions.ElementAtOrDefault(index) is not { } needed)
                continue;
            (needed.Dependents ??= []).Add(step);
            if (needed.Step.Root == step.Root)
                continue;
            step.Needs.Add(needed.Step.Root);
            step.Root.Needs[needed.Step.Root] = step.Root.Needs.GetValueOrDefault(needed.Step.Root) + 1;
        }

        int next = 0;
        foreach (var inverse in happened.Inverse)
        {
            if (inverse is RespellEdit)
                step.Restorations.Add(new(Tree.Track(inverse.Target), inverse));
            else
                AddActions(step, happened.Edits.ElementAtOrDefault(next++) ?? throw new StoreDamagedException($"cooperative step {step.Id} is malformed"), inverse);
        }

        foreach (var element in happened.Rescoped)
            Act(step, Tree.Track(element), ActionKind.Rescoped);
        _steps[step.Id] = step.Root.Steps[step.Id] = step;
    }

    private void AddActions(Step step, Edit edit, Edit inverse)
    {
        var node = edit is ValueEdit or RenameEdit ? Tree.Track(edit.Target) : Tree.Reserve(edit.Target);
        TrackedNode? standIn = null;
        switch (edit)
        {
            case InsertEdit insert:
                var open = new Stack<(Label Label, NodeAction Action)>();
                foreach (var (label, _) in insert.Nodes.Append(new(Label.Document, default)))
                {
                    while (open.Count > 0 && !open.Peek().Label.IsAncestorOf(label))
                        open.Pop().Action.End = step.Actions.Count;
                    if (!label.IsDocument)
                        open.Push((label, Act(step, Tree.Track(label), ActionKind.Inserted)));
                }

                break;
            case MoveEdit move:
                TrackedNode.Swap(node, standIn = Tree.Reserve(move.Destination));
                Act(step, node, ActionKind.MovedHere);
                Act(step, standIn, ActionKind.Removed);
                break;
            default:
                var action = Act(step, node, edit switch { ValueEdit => ActionKind.Edited, RenameEdit => ActionKind.Renamed, _ => ActionKind.Removed });
                if (edit.Target.IsInTag && OldNameOf(inverse) is { } freed)
                    node.Parent!.NoteFreed(freed, action);
                break;
        }

        step.Restorations.Add(new(node, inverse, standIn));
    }

    private void Undo(WorkEvent happened)
    {
        foreach (var edit in happened.Edits)
        {
            if (edit is MoveEdit move)
                TrackedNode.Swap(Tree.Track(move.Target), Tree.Track(move.Destination));
            else if (edit is DeleteEdit)
                Tree.Reserve(edit.Target);
        }

        var undone = happened.Actions.Select(undone => (Step: StepOf(undone.Step)!, undone.Action)).Where(undone => undone.Step is not null).ToList();
        foreach (var (step, part) in undone)
        {
            foreach (var action in Enumerable.Reverse(part < 0 ? step.Actions : step.Actions[part..step.Actions[part].End]).Where(action => action.IsOpen))
                (action.IsOpen, action.Node[action.Kind]) = (false, action.Previous);
            if (part < 0)
                Forget(step);
        }

        foreach (var steps in undone.GroupBy(undone => undone.Step.Root, undone => undone.Step.Id))
        {
            steps.Key.Notices.Add(new(happened.Author, [.. steps.Order()]));
            if (steps.Key.Author != happened.Author)
                steps.Key.OldestLoss = Math.Min(steps.Min(), steps.Key.OldestLoss ?? long.MaxValue);
        }

        if (happened.Kind == WorkEventKind.Abort)
            _roots.Remove(happened.Author);
    }

    private void Forget(Step step)
    {
        step.IsOpen = false;
        _steps.Remove(step.Id);
        step.Root.Steps.Remove(step.Id);
        foreach (var needed in step.Needs)
        {
            if (step.Root.Needs.ContainsKey(needed) && --step.Root.Needs[needed] == 0)
                step.Root.Needs.Remove(needed);
        }
    }

    private void Commit(Root root)
    {
        foreach (var step in root.Steps.Values)
        {
            step.IsOpen = false;
            _steps.Remove(step.Id);
            foreach (var action in step.Actions)
                (action.IsOpen, action.Previous, action.Dependents) = (false, null, null);
            step.Restorations.Clear();
        }

        root.Steps.Clear();
        _roots.Remove(root.Author);
        foreach (var other in _roots.Values)
            other.Needs.Remove(root);
    }
}
