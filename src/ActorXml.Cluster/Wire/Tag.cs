namespace ActorXml.Cluster;

/// <summary>Precedes each value on the wire. A node builds values of these kinds and of no others.</summary>
internal enum Tag : byte
{
    Null,
    False,
    True,
    Int,
    Long,
    Double,
    Text,
    Bytes,
    List,

    /// <summary>A <see cref="Shapes">shape's</see> number, and the list of its parts.</summary>
    Shape,
    Node,
}
