namespace ActorXml.Core.Documents;

/// <summary>
/// The nodes of a subtree in document order, trivia and namespace declarations included. There are no end events: an
/// element ends where the depth falls to its own. The spans hold until the next <see cref="Read"/>.
/// </summary>
internal interface INodeStream
{
    /// <summary>
    /// 0 for the subtree's root; a document node is not reported, and its children have depth 0. Attributes and
    /// namespace declarations are one deeper than their element.
    /// </summary>
    int Depth { get; }

    NodeKind Kind { get; }

    QName Name { get; }

    ReadOnlySpan<byte> Utf8Value { get; }

    ReadOnlySpan<byte> Spelling { get; }

    bool Read();
}
