namespace ActorXml.Core.Documents;

/// <summary>One node without its children. An element's value is empty.</summary>
/// <param name="Kind">What the node is.</param>
/// <param name="Name">Its name, or <see cref="QName.None"/>.</param>
/// <param name="Value">Its value in the normalised data model.</param>
/// <param name="Spelling">How the source wrote it, where the writer would write it differently. Opaque to storage.</param>
internal readonly record struct NodeData(NodeKind Kind, QName Name, string Value, byte[]? Spelling = null);
