using ActorXml.Core.Schema;

namespace ActorXml;

/// <summary>A point in the PRE/POST plane: the elements or attributes that one path of names leads to.</summary>
public sealed class PlaneNode
{
    internal PlaneNode(PlaneNode? parent, ShapeChild role) => (Parent, Role, Level) = (parent, role, parent is null ? -1 : parent.Level + 1);

    /// <summary>As the DTD writes it, with <c>@</c> before an attribute's.</summary>
    public string Name => Shape.ToString();

    /// <summary>The names from the root, such as <c>/rss/channel/item</c>.</summary>
    public string Path => "/" + string.Join('/', SelfAndAncestors().Reverse().Skip(1).Select(node => node.Name));

    /// <summary>The rank in preorder, from 0.</summary>
    public int Pre { get; internal set; }

    /// <summary>The number of nodes below this one.</summary>
    public int Size { get; internal set; }

    /// <summary>The distance from the root element.</summary>
    public int Level { get; }

    /// <summary>The rank in postorder, from 0.</summary>
    public int Post => Pre + Size - Level;

    /// <summary>Whether this leaf stands for everything that its elements can contain, as happens inside a recursion.</summary>
    public bool IsFolded => Children.Length < Shape.Children.Count;

    /// <summary>Null for the document, which lies before the root: at level -1, with the preorder rank -1.</summary>
    internal PlaneNode? Parent { get; }

    internal ShapeChild Role { get; }

    internal Shape Shape => Role.Shape;

    internal PlaneNode[] Children { get; set; } = [];

    /// <summary>The path, with PRE and POST.</summary>
    public override string ToString() => FormattableString.Invariant($"{Path} ({Pre}, {Post})");

    internal bool Contains(PlaneNode other) => Pre <= other.Pre && Post >= other.Post;

    internal IEnumerable<PlaneNode> SelfAndAncestors()
    {
        for (var node = this; node is not null; node = node.Parent)
            yield return node;
    }
}
