namespace ActorXml.Core.Documents;

/// <summary>Takes a document's nodes in document order. Attributes and namespace declarations directly follow their element's opening.</summary>
internal interface INodeSink
{
    void OpenElement(QName name);

    /// <summary>Any node but an element. An empty spelling means none.</summary>
    void AddLeaf(NodeKind kind, QName name, ReadOnlySpan<char> value, ReadOnlySpan<byte> spelling);

    /// <summary>The spelling covers both of the element's tags, which is why it comes last.</summary>
    void CloseElement(ReadOnlySpan<byte> spelling);
}
