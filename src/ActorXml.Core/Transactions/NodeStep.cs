using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Transactions;

/// <summary>A step along one pointer of a node, and the node that it arrives at, if there is one.</summary>
internal sealed record NodeStep(Label From, Edge Edge, Label? To, NodeKind? Kind)
{
    /// <summary>The same step in another version. Null if the node to start from is not there.</summary>
    public NodeStep? TakeIn(DocumentVersion version) => new StoredTree(version).Find(From) is { } start ? Of(start, Edge, start.Follow(Edge)) : null;

    public static NodeStep Of(StoredItem start, Edge edge, StoredItem? reached) => new(start.Label, edge, reached?.Label, reached?.Kind);
}
