using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml.Core.Schema;

/// <summary>An expression is beyond the analysis. The message says which part.</summary>
internal sealed class NotAnalysableException(string what) : Exception(what);

/// <summary>Takes XPath steps on the plane. It finds every spot that the step can reach in a valid document, and perhaps more.</summary>
internal sealed class PlaneWalker(Plane plane)
{
    public static readonly NodeTestSyntax AnyNode = new(Kind: null);

    /// <summary>Bounds the work for one operation.</summary>
    private const int MaxVisits = 10_000_000;

    private int _visits;

    public static bool IsDownward(Axis axis) => axis <= Axis.Attribute;

    /// <summary>The keys that still hold after going up to a node.</summary>
    public static Key[] KeysAt(PlaneNode node, Key[] keys) => keys.Length == 0 ? keys : Array.FindAll(keys, key => key.Owner.Contains(node));

    public Spots Step(Spots from, Axis axis, NodeTestSyntax test)
    {
        switch (axis)
        {
            case Axis.Namespace:
                throw new NotAnalysableException("the namespace axis");
            case Axis.FollowingSibling or Axis.PrecedingSibling:
                return Step(Step(from, Axis.Parent, AnyNode), Axis.Child, test);
            case Axis.Following or Axis.Preceding when from.Count > 0:
                return Step(Spots.Of(new(plane.Document), []), Axis.Descendant, test);
        }

        var found = new Spots();
        foreach (var (spot, keys) in from)
        {
            foreach (var reached in Along(spot, axis))
            {
                if (++_visits > MaxVisits)
                    throw new NotAnalysableException("a path that visits so much of the DTD");
                if (Matches(reached, axis, test))
                    found.Reach(reached, IsDownward(axis) ? keys : KeysAt(reached.Node, keys));
            }
        }

        return found;
    }

    private static IEnumerable<Spot> Children(Spot spot, NodeKind kind)
    {
        if (!spot.HasChildren)
            return [];
        var children = spot.Node.IsFolded ? spot.Shape.Children.Select(child => new Spot(spot.Node, child.Shape)) : spot.Node.Children.Select(child => new Spot(child));
        return children.Where(child => child.Shape.Kind == kind);
    }

    private static IEnumerable<Spot> WithLoose(Spot parent, IEnumerable<Spot> children) => parent.HasChildren ? children.Append(new(parent.Node, IsLoose: true)) : children;

    private static IEnumerable<Spot> Inside(PlaneNode folded, Shape shape) => shape.ElementsBelow.Select(inner => new Spot(folded, inner));

    private static IEnumerable<Spot> Ancestors(Spot spot, int levels)
    {
        if (spot.IsExact)
            return spot.Node.SelfAndAncestors().Skip(1).Take(levels).Select(node => new Spot(node));
        var above = spot.Node.SelfAndAncestors().Take(levels).Select(node => new Spot(node));
        return spot.Node.IsFolded ? Inside(spot.Node, spot.Node.Shape).Concat(above) : above;
    }

    /// <summary>A DTD knows no namespaces, so any two prefixes may mean the same one.</summary>
    private static bool HasName(Shape shape, NameSyntax name)
    {
        bool isPrefixed = shape.Local.Length < shape.Name.Length;
        return (name.Local == "*" || name.Local == shape.Local) && name.Prefix switch
        {
            "*" => true,
            "" => !isPrefixed,
            _ => isPrefixed || shape.Kind == NodeKind.Element,
        };
    }

    private IEnumerable<Spot> Along(Spot spot, Axis axis) => axis switch
    {
        Axis.Self => [spot],
        Axis.Child => WithLoose(spot, Children(spot, NodeKind.Element)),
        Axis.Attribute => plane.IsOpen ? WithLoose(spot, Children(spot, NodeKind.Attribute)) : Children(spot, NodeKind.Attribute),
        Axis.Descendant => Descendants(spot),
        Axis.DescendantOrSelf => Descendants(spot).Prepend(spot),
        Axis.Parent => Ancestors(spot, 1),
        Axis.Ancestor => Ancestors(spot, int.MaxValue),
        _ => Ancestors(spot, int.MaxValue).Prepend(spot),
    };

    private IEnumerable<Spot> Descendants(Spot spot)
    {
        for (int pre = spot.Node.Pre; spot.HasChildren && pre <= spot.Node.Pre + spot.Node.Size; pre++)
        {
            var node = pre < 0 ? plane.Document : plane.Nodes[pre];
            if (node.Shape.Kind == NodeKind.Attribute)
                continue;
            if (node != spot.Node)
                yield return new(node);
            yield return new(node, IsLoose: true);
            foreach (var inner in node.IsFolded ? Inside(node, spot.Inner ?? node.Shape) : [])
                yield return inner;
        }
    }

    private bool Matches(Spot spot, Axis axis, NodeTestSyntax test) => test.Kind switch
    {
        null => true,
        NodeKind.Element or NodeKind.Attribute when spot.IsLoose => plane.IsOpen && axis != Axis.Self && test.Name!.Local == "*",
        NodeKind.Element or NodeKind.Attribute => spot.Shape.Kind == test.Kind && HasName(spot.Shape, test.Name!),
        _ => spot.IsLoose,
    };
}
