// The plane is the graph of shapes unfolded into a tree. A recursion has no finite tree, and even without one the tree can
// be exponentially larger than the DTD. So a recursive element is unfolded only where it is the outermost one, the
// children of ANY are not unfolded, and unfolding goes level by level and stops at a bound. What is not unfolded is a leaf
// that stands for its whole subtree: that costs precision, never soundness.

using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>The PRE/POST plane of a DTD or of a path synopsis. Any number of threads may use it.</summary>
internal sealed class Plane
{
    public const int MaxNodes = 20_000;

    private const int MaxCached = 4096;

    private static readonly ConditionalWeakTable<object, Plane> BySource = [];

    private readonly ConcurrentDictionary<(OperationKind Kind, string Text), Footprint> _footprints = new();
    private int _cached;

    private Plane(Shape document, int pathClasses)
    {
        PathClasses = pathClasses;
        Document = new(null, new(document, IsSingle: true, ShapeChild.NoGroup, IsRemovable: false));
        Unfold();
        Nodes = Number();
    }

    public PlaneNode Document { get; }

    /// <summary>In preorder, without the document.</summary>
    public PlaneNode[] Nodes { get; }

    /// <summary>True for a synopsis, which knows only the paths that have occurred so far.</summary>
    public bool IsOpen => PathClasses > 0;

    /// <summary>Whether a name without a prefix may be in a namespace, so that a path may select less than it seems to.</summary>
    public bool HasNamespaces { get; private init; }

    private int PathClasses { get; }

    public static Plane Of(Dtd dtd, string[] roots) =>
        new(DtdShapes.DocumentOf(dtd, roots), 0) { HasNamespaces = dtd.AttributeLists.Values.Any(list => list.Any(DtdShapes.IsNamespace)) };

    /// <summary>From the DTD if the document is validated against one, and otherwise from its synopsis as it is now.</summary>
    public static Plane Of(DocumentVersion version)
    {
        var dtd = version.ValidatedDtd;
        BySource.TryGetValue((object?)dtd ?? version.Synopsis, out var plane);
        if (dtd is null && (plane is null || plane.PathClasses < version.Synopsis.Count))
            BySource.AddOrUpdate(version.Synopsis, plane = OfSynopsis(version));
        else if (dtd is not null && RootsOf(version, dtd) is var roots && (plane is null || plane.Document.Children.Length < roots.Length))
            BySource.AddOrUpdate(dtd, plane = Of(dtd, roots));
        return plane!;
    }

    public Footprint FootprintOf(OperationKind kind, string text, XmlLimits limits)
    {
        if (_footprints.TryGetValue((kind, text), out var known))
            return known;
        if (Interlocked.Increment(ref _cached) % MaxCached == 0)
            _footprints.Clear();
        return _footprints[(kind, text)] = PathAnalyser.Analyse(this, kind, text, limits);
    }

    /// <summary>A DTD without a DOCTYPE leaves the root open, so the roots are those that the document has had.</summary>
    private static string[] RootsOf(DocumentVersion version, Dtd dtd) => dtd.RootName is { } root
        ? [root]
        : [.. version.Synopsis.Document.Common.Where(path => path.Kind == NodeKind.Element).Select(path => $"{path.Name}").Where(dtd.Elements.ContainsKey).Distinct()];

    private static Plane OfSynopsis(DocumentVersion version)
    {
        var classes = version.Synopsis.ToArray();
        var shapes = Array.ConvertAll(classes, path => new Shape(path.Kind, path.Name.ToString()) { IsId = path.Kind == NodeKind.Attribute && version.IsId(path.Parent!.Name, path.Name) });
        foreach (var path in classes.Where(path => path.Kind == NodeKind.Attribute))
            shapes[path.Parent!.Id].Children.Add(ShapeChild.OfAttribute(shapes[path.Id]));
        foreach (var path in classes.Where(path => path.Kind == NodeKind.Element))
            shapes[path.Parent!.Id].Children.Add(ShapeChild.Unconstrained(shapes[path.Id]));
        return new(shapes[0], classes.Length) { HasNamespaces = Array.Exists(classes, path => path.Kind == NodeKind.Namespace) };
    }

    private void Unfold()
    {
        int count = 0;
        var pending = new Queue<(PlaneNode Node, bool InRecursion)>([(Document, false)]);
        while (pending.TryDequeue(out var next))
        {
            var (node, shape) = (next.Node, next.Node.Shape);
            if (shape.Children.Count == 0 || (node.Parent is { } parent && (parent.Shape.IsAny || count + shape.Children.Count > MaxNodes)))
                continue;
            bool recurs = !IsOpen && shape.IsRecursive;
            if (recurs && next.InRecursion)
                continue;
            node.Children = [.. shape.Children.Select(role => new PlaneNode(node, role))];
            count += node.Children.Length;
            foreach (var child in node.Children)
                pending.Enqueue((child, recurs || next.InRecursion));
        }
    }

    private PlaneNode[] Number()
    {
        var preorder = new List<PlaneNode>();
        var pending = new Stack<PlaneNode>([Document]);
        while (pending.TryPop(out var node))
        {
            node.Pre = preorder.Count - 1;
            preorder.Add(node);
            for (int i = node.Children.Length - 1; i >= 0; i--)
                pending.Push(node.Children[i]);
        }

        for (int i = preorder.Count - 1; i > 0; i--)
            preorder[i].Parent!.Size += preorder[i].Size + 1;
        return [.. preorder.Skip(1)];
    }
}
