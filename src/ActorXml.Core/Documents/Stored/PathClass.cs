namespace ActorXml.Core.Documents;

/// <summary>The kinds and names on the way from the document node to a node. With a label it gives back every ancestor.</summary>
internal sealed class PathClass(int id, PathClass? parent, NodeKind kind, QName name, int indexName)
{
    public int Id { get; } = id;

    public PathClass? Parent { get; } = parent;

    public NodeKind Kind { get; } = kind;

    public QName Name { get; } = name;

    /// <summary>The name's number in the indexes.</summary>
    public int IndexName { get; } = indexName;

    /// <summary>0 for the document node.</summary>
    public int Depth { get; } = parent is null ? 0 : parent.Depth + 1;

    /// <summary>The first few classes below this one, which are found without hashing their names.</summary>
    public PathClass[] Common { get; set; } = [];

    /// <summary>The class with the same local name that was added before this one.</summary>
    public PathClass? Namesake { get; init; }

    /// <summary>False if no element of this class has ever declared a namespace.</summary>
    public bool MayDeclareNamespaces { get; set; }

    public PathClass Ancestor(int levels)
    {
        var ancestor = this;
        for (; levels > 0; levels--)
            ancestor = ancestor.Parent ?? throw new StoreDamagedException("a label is deeper than its path class");
        return ancestor;
    }
}
