namespace ActorXml.Core.Documents;

/// <summary>The values are part of the storage format.</summary>
internal enum NodeKind : byte
{
    Document = 0,
    Element = 1,
    Attribute = 2,

    /// <summary>
    /// In storage and in streams, a namespace declaration, in its place among the attributes. In a query, a node of the
    /// namespace axis. Either way the local name is the prefix (empty for the default namespace) and the value is the URI.
    /// </summary>
    Namespace = 3,

    /// <summary>Never empty, and never beside another text node. CDATA sections and references are only its spelling.</summary>
    Text = 4,
    Comment = 5,
    ProcessingInstruction = 6,

    /// <summary>
    /// Source text that is no node of the data model, such as the DOCTYPE or the white space around the root. It has a
    /// spelling and no value, stands among the children, and only streams show it.
    /// </summary>
    Trivia = 7,
}

internal static class NodeKinds
{
    /// <summary>Whether nodes of this kind are written inside a start tag rather than among the children.</summary>
    public static bool IsInTag(this NodeKind kind) => kind is NodeKind.Attribute or NodeKind.Namespace;

    public static bool HasChildren(this NodeKind kind) => kind is NodeKind.Document or NodeKind.Element;
}
