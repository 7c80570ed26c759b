using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>A kind of element or attribute, or the document, with what it may contain. Shapes form a graph, which has cycles if the DTD is recursive.</summary>
internal sealed class Shape(NodeKind kind, string name)
{
    private HashSet<Shape>? _elementsBelow, _namedBelow;

    public NodeKind Kind { get; } = kind;

    /// <summary>As written, prefix included.</summary>
    public string Name { get; } = name;

    public string Local { get; } = name[(name.IndexOf(':', StringComparison.Ordinal) + 1)..];

    public bool IsId { get; init; }

    public bool IsAny { get; init; }

    /// <summary>Attributes first, then elements in the order of the content model.</summary>
    public List<ShapeChild> Children { get; } = [];

    /// <summary>Remembered, so it must not be asked before the graph is complete.</summary>
    public HashSet<Shape> ElementsBelow => _elementsBelow ??= FindBelow(throughAny: true);

    /// <summary>The same without what only ANY allows, which would make every element above an ANY recursive.</summary>
    public HashSet<Shape> NamedBelow => _namedBelow ??= FindBelow(throughAny: false);

    public bool IsRecursive => NamedBelow.Contains(this);

    public override string ToString() => Kind == NodeKind.Attribute ? $"@{Name}" : Name;

    private HashSet<Shape> FindBelow(bool throughAny)
    {
        var found = new HashSet<Shape>();
        var pending = new Queue<Shape>([this]);
        while (pending.TryDequeue(out var parent))
        {
            foreach (var child in throughAny || !parent.IsAny ? parent.Children : [])
            {
                if (child.Shape.Kind == NodeKind.Element && found.Add(child.Shape))
                    pending.Enqueue(child.Shape);
            }
        }

        return found;
    }
}

/// <summary>How a shape occurs in its parent.</summary>
/// <param name="Shape">The child.</param>
/// <param name="IsSingle">No parent has two of them.</param>
/// <param name="Group">Elements of one group depend on each other for their order or their validity.</param>
/// <param name="IsRemovable">The parent stays valid without it, whatever else it holds.</param>
internal readonly record struct ShapeChild(Shape Shape, bool IsSingle, int Group, bool IsRemovable)
{
    public const int NoGroup = -1;

    public static ShapeChild OfAttribute(Shape attribute) => new(attribute, IsSingle: true, NoGroup, IsRemovable: true);

    /// <summary>An element that may stand anywhere among its siblings, any number of times.</summary>
    public static ShapeChild Unconstrained(Shape element) => new(element, IsSingle: false, Group: 0, IsRemovable: true);
}
