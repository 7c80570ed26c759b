using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

internal enum AccessKind : byte
{
    /// <summary>That the node exists.</summary>
    ReadNode,

    /// <summary>The node's name, and the namespaces in its scope.</summary>
    ReadName,
    ReadValue,

    /// <summary>Which children there are, and their names.</summary>
    ReadChildren,

    /// <summary>Which attributes there are, and their names.</summary>
    ReadAttributes,
    ReadSubtree,
    ReadEdge,

    /// <summary>That nothing follows the last child. Only this read meets an <see cref="Append"/>, which writes no edge.</summary>
    ReadEnd,

    /// <summary>Which elements or attributes on an axis have a name, whether any was found or not.</summary>
    ReadNamed,

    /// <summary>Which nodes on an axis have a name and one of some values, or any other <see cref="Facet"/>, whether any was found or not.</summary>
    ReadValued,

    SetValue,
    Rename,
    Insert,
    Delete,

    /// <summary>A change that holds for the whole subtree: a namespace declaration.</summary>
    Rewrite,
    WriteEdge,

    /// <summary>The node gets a last child, whose place among other transactions' appends is left to the order of their commits.</summary>
    Append,

    /// <summary>The node gains or loses a name. The axis is <see cref="Axis.Attribute"/> for an attribute, whose element is then the label.</summary>
    WriteNamed,

    /// <summary>The node gains or loses a value, or changes any other <see cref="Facet"/>.</summary>
    WriteValued,
}

/// <summary>The four pointers of a node.</summary>
internal enum Edge : byte
{
    First,
    Last,
    Next,
    Previous,
}

/// <summary>Something that an operation read or wrote, in terms that belong to no protocol.</summary>
internal readonly record struct Access(AccessKind Kind, Label Label)
{
    /// <summary>A <see cref="NameKey"/>.</summary>
    public long Key { get; init; }

    /// <summary>The local name in the key, for messages.</summary>
    public string? Name { get; init; }

    /// <summary>The values that are searched for or written. Null stands for all. On the read of a key's name, those of the search that found it.</summary>
    public ValueSet? Values { get; init; }

    /// <summary>
    /// For a read of a node, its class, and for a read within a child list, the parent's. With it, names can stand for many such reads.
    /// </summary>
    public PathClass? Path { get; init; }

    /// <summary>For a read with a <see cref="Path"/>: whether that of a name takes in the namespaces, and that of a subtree more than its text.</summary>
    public bool IsOfMarkup { get; init; }

    /// <summary>For a search by value, about how many nodes it found.</summary>
    public ushort Hits { get; init; }

    public Axis Axis { get; init; }

    /// <summary>In a search of the children for a name, <see cref="Edge.Next"/> or <see cref="Edge.Previous"/> says that it stops at the first hit in that direction.</summary>
    public Edge Edge { get; init; }

    /// <summary>
    /// For an edge or a child's name, the DTD groups of the list that matter to the operation, as bits, or 0 for all.
    /// A protocol is free to ignore it. Such accesses have no key, so it takes the key's place.
    /// </summary>
    public long Groups { get => Key; init => Key = value; }

    /// <summary>A read that a document's validity rests on, which is protected at every isolation level.</summary>
    public bool ForValidation { get; init; }

    /// <summary>A read of something that the transaction means to write.</summary>
    public bool ForUpdate { get; init; }

    /// <summary>A read at or above something that the transaction means to write. That matters where its lock covers the subtree.</summary>
    public bool IsAboveUpdate { get; init; }

    /// <summary>A read in a document that the transaction means to write in. That matters where its lock covers the document.</summary>
    public bool IsBesideUpdate { get; init; }

    /// <summary>A written value that is an ID.</summary>
    public bool IsId { get; init; }

    /// <summary>Whether a written name or value is taken away rather than given.</summary>
    public bool Removes { get; init; }

    /// <summary>For a write, the change that it is part of: <see cref="AccessKind.Insert"/>, <see cref="AccessKind.Delete"/> or another.</summary>
    public AccessKind Cause { get; init; }

    public bool IsWrite => Kind >= AccessKind.SetValue;

    public Region Region => new(Axis, Label);

    /// <summary>The part of a name's key that comes from its local name.</summary>
    public int LocalKey => NameKey.LocalPartOf(Key);

    /// <summary>The smallest subtree within which the access stays.</summary>
    public Label Extent => Kind switch
    {
        AccessKind.ReadNamed or AccessKind.ReadValued when !Region.IsDownward => Axis is Axis.Following or Axis.Preceding ? Label.Document : Label.Parent,
        AccessKind.ReadEdge or AccessKind.WriteEdge when Edge is Edge.Next or Edge.Previous => Label.Parent,
        AccessKind.WriteEdge when Label.IsReserved => Label.Up,
        _ => Label,
    };

    /// <summary>A search of a region for a name. Without a URI it is for the local name in any namespace.</summary>
    public static Access Search(Facet facet, string local, string? uri, Region region) =>
        new(facet == Facet.Name ? AccessKind.ReadNamed : AccessKind.ReadValued, region.Origin) { Axis = region.Axis, Key = NameKey.Of(facet, local, uri), Name = local };
}
