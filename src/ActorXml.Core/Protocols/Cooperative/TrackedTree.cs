// A move changes a node's label, but dependencies and undo must follow the node. So each node that open work has changed
// has an object here, under objects for its ancestors, and its label is read off the way up. A move swaps the node with an
// empty stand-in at its destination, which leaves the stand-in holding the old place for an undo to swap back.
// Nodes that no open work has changed cost nothing.

using System.Runtime.InteropServices;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Protocols;

internal sealed class TrackedNode(TrackedNode? parent, Label level)
{
    private NodeAction?[]? _latest;
    private Dictionary<long, List<NodeAction>>? _freedNames;

    public TrackedNode? Parent { get; private set; } = parent;

    /// <summary>The last level of its label.</summary>
    public Label Level { get; private set; } = level;

    public Dictionary<Label, TrackedNode>? Children { get; private set; }

    /// <summary>Levels below it that must not be given out again while work is open.</summary>
    public SortedSet<Label>? Reserved { get; set; }

    public Label Label
    {
        get
        {
            var levels = new Stack<Label>();
            for (var node = this; node is not null; node = node.Parent)
                levels.Push(node.Level);
            var bytes = new ByteWriter(32);
            while (levels.TryPop(out var next))
                bytes.Raw(next.Bytes);
            return new(bytes.Written);
        }
    }

    /// <summary>The latest action of each kind, even if it has committed.</summary>
    public IEnumerable<NodeAction> LatestActions => _latest?.OfType<NodeAction>() ?? [];

    public IEnumerable<NodeAction> OpenActions => LatestActions.Where(action => action.IsOpen);

    public NodeAction? this[ActionKind kind]
    {
        get => _latest?[(int)kind] is { IsOpen: true } action ? action : null;
        set => (_latest ??= new NodeAction?[(int)ActionKind.Rescoped + 1])[(int)kind] = value;
    }

    public static void Swap(TrackedNode one, TrackedNode other)
    {
        (one.Parent, one.Level, other.Parent, other.Level) = (other.Parent, other.Level, one.Parent, one.Level);
        one.Parent!.Children![one.Level] = one;
        other.Parent!.Children![other.Level] = other;
    }

    public TrackedNode Child(Label level) => (Children ??= []).TryGetValue(level, out var child) ? child : Children[level] = new(this, level);

    /// <summary>For a list of attributes: an action has removed or renamed the one whose name has this key.</summary>
    public void NoteFreed(long name, NodeAction action) => (CollectionsMarshal.GetValueRefOrAddDefault(_freedNames ??= [], name, out _) ??= []).Add(action);

    public List<NodeAction> OpenActionsThatFreed(long name)
    {
        var actions = _freedNames?.GetValueOrDefault(name) ?? [];
        actions.RemoveAll(action => !action.IsOpen);
        return actions;
    }

    public IEnumerable<TrackedNode> SelfAndBelow()
    {
        for (var pending = new Stack<TrackedNode>([this]); pending.TryPop(out var node);)
        {
            yield return node;
            foreach (var child in node.Children?.Values ?? Enumerable.Empty<TrackedNode>())
                pending.Push(child);
        }
    }
}

internal sealed class TrackedTree : ReservedLabels
{
    private TrackedNode _root = new(null, Label.Document);

    public void Clear() => _root = new(null, Label.Document);

    public TrackedNode Track(Label label)
    {
        var node = _root;
        for (int end = 0; end < label.Length;)
            node = node.Child(new(label.Bytes[end..(end = Division.LevelEnd(label.Bytes, end))]));
        return node;
    }

    public TrackedNode? Find(Label label) => Deepest(label, out bool exact) is var node && exact ? node : null;

    /// <summary>The tracked nodes at and above a label.</summary>
    public IEnumerable<TrackedNode> PathTo(Label label)
    {
        for (var node = Deepest(label, out _); node is not null; node = node.Parent)
            yield return node;
    }

    public TrackedNode Reserve(Label label)
    {
        var node = Track(label);
        (node.Parent!.Reserved ??= []).Add(node.Level);
        return node;
    }

    public override Label? Nearest(Label parent, Label? left, Label? right, bool first)
    {
        Label? LevelOf(Label? sibling) => sibling is { } label ? new Label(label.Bytes[parent.Length..]) : null;
        return Find(parent)?.Reserved is { } levels && Nearest(levels, LevelOf(left), LevelOf(right), first) is { } level ? parent.Append(level.Bytes) : null;
    }

    private TrackedNode Deepest(Label label, out bool exact)
    {
        var node = _root;
        exact = false;
        for (int end = 0; end < label.Length;)
        {
            if (node.Children?.GetValueOrDefault(new(label.Bytes[end..(end = Division.LevelEnd(label.Bytes, end))])) is not { } child)
                return node;
            node = child;
        }

        exact = true;
        return node;
    }
}
