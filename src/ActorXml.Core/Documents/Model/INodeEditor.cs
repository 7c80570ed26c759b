namespace ActorXml.Core.Documents;

internal enum InsertPosition
{
    First,
    Last,
    Before,
    After,
}

/// <summary>
/// Changes one stored document. Nodes keep showing the document as it was before the first change, and stay valid as
/// arguments. When the operation that holds the editor ends, adjacent text merges and the document is checked (one root,
/// no text beside it, no attribute twice); if the operation throws, none of its changes happened. The editor adds the
/// namespace declarations that names need, keeping a name's prefix where it can.
/// </summary>
internal interface INodeEditor
{
    /// <summary>Inserts the fragment's nodes in their order. Attributes go onto the anchor, whatever the position.</summary>
    void Insert(Node anchor, InsertPosition position, Fragment content);

    /// <summary>Does nothing if the node is gone already.</summary>
    void Delete(Node node);

    void Replace(Node node, Fragment content);

    /// <summary>On an element, replaces the children by one text node, or by none if the value is empty.</summary>
    void SetValue(Node node, string value);

    void Rename(Node node, QName name);

    /// <summary>
    /// Adds or changes a declaration on an element, or removes it if the URI is null. Names in its scope that use the
    /// prefix move to the namespace that it then stands for; if it stands for none, the change is refused.
    /// </summary>
    void SetNamespace(Node element, string prefix, string? uri);

    /// <summary>
    /// Merges text and checks the document as the end of the operation would, and gives the root of the tree as it is now,
    /// for changes that must see the ones before them. They are still undone if the operation throws.
    /// </summary>
    Node Settle();
}
