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

    /// <summary>Which elements or attributes on an axis have a name, whether any was found or not.</summary>
    ReadNamed,

    /// <summary>Which attributes in the subtree have a name and value, whether any was found or not.</summary>
    ReadValued,

    SetValue,
    Rename,
    Insert,
    Delete,

    /// <summary>A change that holds for the whole subtree: a namespace declaration.</summary>
    Rewrite,
    WriteEdge,

    /// <summary>The node gains or loses a name. The axis is <see cref="Axis.Attribute"/> for an attribute, whose element is then the label.</summary>
    WriteNamed,

    /// <summary>The attribute gains or loses a value.</summary>
    WriteValued,

    /// <summary>Stands for more names and values than are worth listing.</summary>
    WriteAllKeys,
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
    /// <summary>The hash of a name, or of a name and value. A collision only adds a needless conflict.</summary>
    public long Key { get; init; }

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

    /// <summary>A written value that is an ID.</summary>
    public bool IsId { get; init; }

    /// <summary>Whether a written name or value is taken away rather than given.</summary>
    public bool Removes { get; init; }

    /// <summary>For a write, the change that it is part of: <see cref="AccessKind.Insert"/>, <see cref="AccessKind.Delete"/> or another.</summary>
    public AccessKind Cause { get; init; }

    public bool IsWrite => Kind >= AccessKind.SetValue;

    public Region Region => new(Axis, Label);

    /// <summary>The part of a name's key that comes from its local name.</summary>
    public int LocalKey => LocalKeyOf(Key);

    public static int LocalKeyOf(long key) => (int)(key >> 32);

    public static int LocalKeyOf(string localName) => (int)Checksum.OfText(localName);

    public static long KeyOf(QName name) => (long)Checksum.OfText(name.Local) << 32 ^ Checksum.OfText(name.Uri);

    public static long KeyOf(QName name, string value) => KeyOf(name) ^ Checksum.OfText(value) ^ long.MinValue;
}
