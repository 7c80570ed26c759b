using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Protocols;

internal enum Granule
{
    Node,
    Level,
    Subtree,
}

/// <summary>One transaction's node and edge locks in one document: intention locks, conversions, fan-outs and lock depth.</summary>
internal sealed class TreeLocks(TreeModes modes, int? lockDepth)
{
    /// <summary>A fan-out that would go deeper than this takes the subtree instead, which bounds the recursion.</summary>
    private const int MaxFanOutDepth = 100;

    private const int MaxKept = 128;

    private readonly Dictionary<Label, TreeMode> _nodes = new(23);
    private readonly List<(int Length, TreeMode? Request)> _path = new(8);
    private Dictionary<Resource, TreeMode>? _edges;
    private DocumentReader _view = null!;
    private List<Claim> _claims = null!;
    private KeyLocks _keys = null!;
    private bool _holdsMoreThanNodes;

    public bool UsedView { get; private set; }

    public void Start(DocumentReader view, List<Claim> claims, KeyLocks keys) => (_view, _claims, _keys, UsedView) = (view, claims, keys, false);

    /// <summary>Forgets every lock, unless there were so many that the tables are too large to keep.</summary>
    public bool TryReset()
    {
        if (_nodes.Count + (_edges?.Count ?? 0) > MaxKept)
            return false;
        _nodes.Clear();
        _edges?.Clear();
        (_view, _holdsMoreThanNodes) = (null!, false);
        return true;
    }

    /// <summary>Whether a lock already gives this right on a node and its children, or on everything at and below it.</summary>
    public bool Covers(Label label, Granule granule, Right right)
    {
        if (!_holdsMoreThanNodes)
            return false;
        FindPath(label);
        return IsCovered(label, _path.Count - 1, granule, right);
    }

    /// <summary>Whether reading this node or its level, or anything inside it, locks everything below it, by the protocol's nature or by the lock depth.</summary>
    public bool ReadsSubtreeFor(Label label, Granule granule)
    {
        FindPath(label);
        return (granule == Granule.Node ? modes.Node : modes.Level)[(int)Right.Read].OnDeeper != Right.None || _path.Count - 1 >= DeepestLevel;
    }

    public void Lock(Label label, Granule granule, Right right)
    {
        FindPath(label);
        int level = _path.Count - 1;
        if (level > DeepestLevel && right != Right.None)
            granule = Granule.Subtree;
        level = Math.Min(level, DeepestLevel);
        if (!_holdsMoreThanNodes || !IsCovered(label, level, granule, right))
            Acquire(label, level, (granule switch { Granule.Node => modes.Node, Granule.Level => modes.Level, _ => modes.Subtree })[(int)right]);
    }

    public void LockEdge(Label node, Edge edge, Right right)
    {
        var listOwner = edge is Edge.First or Edge.Last ? node : node.Up;
        FindPath(listOwner);
        if (_path.Count - 1 >= DeepestLevel)
        {
            Lock(listOwner, Granule.Subtree, right);
        }
        else if (!_holdsMoreThanNodes || !IsCovered(listOwner, _path.Count - 1, Granule.Level, right))
        {
            // A subtree lock above takes no edge locks of its own, so it has to meet this one on the way down.
            Acquire(listOwner, _path.Count - 1, modes.Node[(int)Right.None]);
            AcquireEdge(node, edge, right);
        }
    }

    /// <summary>The level in <see cref="_path"/>, where the document node is 0 and the root, at lock depth 0, would be 1.</summary>
    private int DeepestLevel => lockDepth switch { null => int.MaxValue, 0 => 0, { } depth => (int)Math.Min(depth + 1L, int.MaxValue) };

    private void FindPath(Label label)
    {
        _path.Clear();
        _path.Add((0, null));
        for (int end = 0; end < label.Length;)
            _path.Add((end = Division.LevelEnd(label.Bytes, end), null));
    }

    private bool IsCovered(Label label, int level, Granule granule, Right right)
    {
        right = right == Right.None ? Right.Read : right;
        for (int above = 0; above <= level; above++)
        {
            if (_nodes.TryGetValue(label.Prefix(_path[above].Length), out var held))
            {
                int reach = granule == Granule.Subtree ? 2 : level - above + (int)granule;
                if ((reach == 0 ? held.OnNode : reach == 1 ? held.OnChildren : held.OnDeeper) >= right && (above < level || held.OnNode >= right))
                    return true;
            }
        }

        return false;
    }

    private void Acquire(Label label, int level, TreeMode request)
    {
        // Upwards to find what each ancestor needs, since that follows from the converted mode below it; then downwards.
        int top = level + 1;
        for (; top > 0; top--)
        {
            var node = label.Prefix(_path[top - 1].Length);
            var held = _nodes.GetValueOrDefault(node);
            var (result, onEachChild) = held is null ? (request, null) : request.Conversions[held.Index];
            if (result == held && onEachChild is null)
                break;
            _path[top - 1] = (node.Length, request);
            request = result.ParentMode;
        }

        for (; top <= level; top++)
            Convert(label.Prefix(_path[top].Length), _path[top].Request!, 0);
    }

    private void Convert(Label node, TreeMode request, int fanOutDepth)
    {
        var held = _nodes.GetValueOrDefault(node);
        var (result, onEachChild) = held is null ? (request, null) : request.Conversions[held.Index];
        if (onEachChild is not null && fanOutDepth > MaxFanOutDepth)
            result = modes.Subtree[(int)Right.Write];
        else if (onEachChild is not null)
            FanOut(node, onEachChild, fanOutDepth + 1);
        if (result == held)
            return;
        _nodes[node] = result;
        _holdsMoreThanNodes |= result.OnChildren != Right.None;
        _claims.Add(new(new(ResourceKind.Node, node), result) { FollowsEarlier = onEachChild is not null });
    }

    /// <summary>Comes before the conversion that gives up the level or subtree right. The edges keep phantoms out of the child list.</summary>
    private void FanOut(Label node, TreeMode onEachChild, int depth)
    {
        UsedView = true;
        if (node.IsReserved)
        {
            _keys.LockAnyAttribute(node.Up, write: false, _claims);
            foreach (var attribute in _view.Tag(node.Up))
                Convert(attribute.Label, onEachChild, depth);
            return;
        }

        if (onEachChild.OnDeeper != Right.None)
            Convert(node.Reserved, onEachChild, depth);
        AcquireEdge(node, Edge.First, Right.Read);
        _keys.LockEnd(node, Right.Read, _claims);
        foreach (var child in _view.Children(node))
        {
            Convert(child.Label, onEachChild, depth);
            AcquireEdge(child.Label, Edge.Next, Right.Read);
        }
    }

    private void AcquireEdge(Label node, Edge edge, Right right)
    {
        var resource = Resource.OfEdge(node, edge);
        var mode = TreeModes.Edges.Node[(int)right];
        if ((_edges ??= []).TryGetValue(resource, out var held) && (mode = mode.Conversions[held.Index].Result) == held)
            return;
        _edges[resource] = mode;
        _claims.Add(new(resource, mode));
    }
}
