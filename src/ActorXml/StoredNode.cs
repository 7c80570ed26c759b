using System.Diagnostics.CodeAnalysis;
using System.Xml;
using System.Xml.Linq;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Core.Transactions;

namespace ActorXml;

/// <summary>
/// A node within one transaction. It follows the node through moves and text merges, and is of no use once the
/// transaction has ended. A call that is refused changes nothing and leaves the transaction usable.
/// </summary>
public sealed class StoredNode : IEquatable<StoredNode>
{
    internal StoredNode(INodeBackend backend, OpenedDocument document, Label label, NodeKind kind, string? prefix = null) =>
        (Backend, Document, Label, Kind, Prefix) = (backend, document, label, kind, prefix);

    /// <summary>Document, Element, Attribute, Text, Comment or ProcessingInstruction. CDATA is text, and a namespace node an attribute.</summary>
    public XmlNodeType NodeType => Kind switch
    {
        NodeKind.Document => XmlNodeType.Document,
        NodeKind.Element => XmlNodeType.Element,
        NodeKind.Text => XmlNodeType.Text,
        NodeKind.Comment => XmlNodeType.Comment,
        NodeKind.ProcessingInstruction => XmlNodeType.ProcessingInstruction,
        _ => XmlNodeType.Attribute,
    };

    /// <summary>
    /// Whether the last <see cref="CreateReaderAsync"/> or <see cref="ToXElementAsync"/> on this object left out nodes that
    /// other authors were changing. Only in a cooperative step can it be true.
    /// </summary>
    public bool IsPartial { get; private set; }

    internal INodeBackend Backend { get; }

    internal OpenedDocument Document { get; }

    internal Label Label { get; }

    internal NodeKind Kind { get; }

    /// <summary>A node of the namespace axis is its element's label and a prefix.</summary>
    internal string? Prefix { get; }

    /// <summary>A child node of any kind: 0 is the first and ^1 the last. Null past the end.</summary>
    public ValueTask<StoredNode?> ChildAsync(Index index, CancellationToken cancellationToken = default) => CallAsync(new GetChild(index), cancellationToken);

    /// <summary>The first child element with this name, or null. Where a validated document's DTD groups the children, it reads only that name's group.</summary>
    public ValueTask<StoredNode?> FirstChildAsync(XName name, CancellationToken cancellationToken = default) => CallAsync(new GetChildNamed(name, First: true), cancellationToken);

    /// <summary>The last child element with this name, or null. Where a validated document's DTD groups the children, it reads only that name's group.</summary>
    public ValueTask<StoredNode?> LastChildAsync(XName name, CancellationToken cancellationToken = default) => CallAsync(new GetChildNamed(name, First: false), cancellationToken);

    /// <summary>The parent, which for an attribute is its element. Null for the document node.</summary>
    public ValueTask<StoredNode?> ParentAsync(CancellationToken cancellationToken = default) => CallAsync(new GetParent(), cancellationToken);

    /// <summary>The next node of any kind under the same parent, or null.</summary>
    public ValueTask<StoredNode?> NextSiblingAsync(CancellationToken cancellationToken = default) => CallAsync(new GetSibling(Edge.Next), cancellationToken);

    /// <summary>The previous node of any kind under the same parent, or null.</summary>
    public ValueTask<StoredNode?> PreviousSiblingAsync(CancellationToken cancellationToken = default) => CallAsync(new GetSibling(Edge.Previous), cancellationToken);

    /// <summary>The document's first element with this ID, or null. IDs are <c>xml:id</c> and those that its schema or DTD declares or, if it declares none, <c>id</c>.</summary>
    public ValueTask<StoredNode?> GetElementByIdAsync(string id, CancellationToken cancellationToken = default) => CallAsync(new GetElementById(id), cancellationToken);

    /// <summary>The name of an element or attribute, or the target of a processing instruction.</summary>
    public ValueTask<XName> GetNameAsync(CancellationToken cancellationToken = default) => CallAsync(new GetName(), cancellationToken);

    /// <summary>The node's value, which for an element or a document is the text of all its descendants.</summary>
    public ValueTask<string> GetTextAsync(CancellationToken cancellationToken = default) => CallAsync(new GetText(), cancellationToken);

    /// <summary>An attribute's value, or null if there is none.</summary>
    public ValueTask<string?> GetAttributeAsync(XName name, CancellationToken cancellationToken = default) => CallAsync(new GetAttribute(name), cancellationToken);

    /// <summary>Streams the subtree as it is now, having locked it against other transactions.</summary>
    public async ValueTask<XmlReader> CreateReaderAsync(CancellationToken cancellationToken = default)
    {
        var subtree = await CallAsync(new ReadSubtree(), cancellationToken).ConfigureAwait(false);
        IsPartial = subtree.IsPartial;
        return subtree.Reader;
    }

    /// <summary>A copy of an element, or of a document's root element, with all its white space.</summary>
    public async ValueTask<XElement> ToXElementAsync(CancellationToken cancellationToken = default)
    {
        if (!Kind.HasChildren())
            throw new ActorXmlException($"A node of type {NodeType} is not an element.");
        using var reader = await CreateReaderAsync(cancellationToken).ConfigureAwait(false);
        return LinqNames.Guard(() => XElement.Load(reader, LoadOptions.PreserveWhitespace));
    }

    /// <summary>
    /// Locks the subtree for update: those who read it already may finish, and others wait. Call it before reading what will
    /// be changed, and two such transactions queue instead of deadlocking. Protocols without locks only note a read.
    /// </summary>
    public ValueTask LockForUpdateAsync(CancellationToken cancellationToken = default) => DoAsync(new LockForUpdate(), cancellationToken);

    /// <summary>The nodes that an XPath 1.0 expression selects from here, in document order.</summary>
    public ValueTask<IReadOnlyList<StoredNode>> SelectAsync([StringSyntax(XmlExpression.XPath)] XmlExpression xpath, CancellationToken cancellationToken = default) =>
        CallAsync(new SelectNodes(xpath), cancellationToken);

    /// <summary>The one node that an XPath selects. It throws if there is none or more than one.</summary>
    public ValueTask<StoredNode> SelectSingleAsync([StringSyntax(XmlExpression.XPath)] XmlExpression xpath, CancellationToken cancellationToken = default) =>
        CallAsync(new SelectNode(xpath, MayBeMissing: false), cancellationToken)!;

    /// <summary>The one node that an XPath selects, or null. It throws if there is more than one.</summary>
    public ValueTask<StoredNode?> SelectSingleOrDefaultAsync([StringSyntax(XmlExpression.XPath)] XmlExpression xpath, CancellationToken cancellationToken = default) =>
        CallAsync(new SelectNode(xpath, MayBeMissing: true), cancellationToken);

    /// <summary>The XPath 1.0 <c>string()</c> of an expression.</summary>
    public ValueTask<string> EvaluateAsync([StringSyntax(XmlExpression.XPath)] XmlExpression xpath, CancellationToken cancellationToken = default) => CallAsync(new EvaluatePath(xpath), cancellationToken);

    /// <summary>Runs an XQuery with this node as its context item.</summary>
    public ValueTask<QueryResult> QueryAsync([StringSyntax(XmlExpression.XQuery)] XmlExpression xquery, CancellationToken cancellationToken = default) => CallAsync(new RunQuery(xquery), cancellationToken);

    /// <summary>Runs an XQuery Update statement, all or nothing, and gives the number of nodes that it changed.</summary>
    public ValueTask<int> UpdateAsync([StringSyntax(XmlExpression.XQuery)] XmlExpression statement, CancellationToken cancellationToken = default) => CallAsync(new RunUpdate(statement), cancellationToken);

    /// <summary>Applies an XML Patch (RFC 5261 or RFC 7351) to this node's document, all or nothing. Load it with its white space preserved.</summary>
    public ValueTask PatchAsync(XDocument patch, CancellationToken cancellationToken = default) => DoAsync(new ApplyPatch(patch), cancellationToken);

    /// <summary>Sets a node's value. On an element it replaces the children, and empty text deletes a text node.</summary>
    public ValueTask SetTextAsync(string text, CancellationToken cancellationToken = default) => DoAsync(new SetText(text ?? throw new ArgumentNullException(nameof(text))), cancellationToken);

    /// <summary>Adds or changes an attribute, or removes it if the value is null.</summary>
    public ValueTask SetAttributeAsync(XName name, string? value, CancellationToken cancellationToken = default) => DoAsync(new SetAttribute(name, value), cancellationToken);

    /// <summary>Renames an element, attribute or processing instruction. No other name changes its namespace.</summary>
    public ValueTask RenameAsync(XName name, CancellationToken cancellationToken = default) => DoAsync(new RenameNode(name), cancellationToken);

    /// <summary>Deletes the node with its subtree. Text on its two sides becomes one node.</summary>
    public ValueTask DeleteAsync(CancellationToken cancellationToken = default) => DoAsync(new DeleteNode(), cancellationToken);

    /// <summary>Adds a copy as the last child. Gives the new node or, for text beside text, the merged one.</summary>
    public ValueTask<StoredNode> AppendAsync(XNode content, CancellationToken cancellationToken = default) => InsertAsync(content, InsertPosition.Last, cancellationToken);

    /// <summary>Adds a copy as the first child, and gives it.</summary>
    public ValueTask<StoredNode> PrependAsync(XNode content, CancellationToken cancellationToken = default) => InsertAsync(content, InsertPosition.First, cancellationToken);

    /// <summary>Adds a copy as the previous sibling, and gives it.</summary>
    public ValueTask<StoredNode> InsertBeforeAsync(XNode content, CancellationToken cancellationToken = default) => InsertAsync(content, InsertPosition.Before, cancellationToken);

    /// <summary>Adds a copy as the next sibling, and gives it.</summary>
    public ValueTask<StoredNode> InsertAfterAsync(XNode content, CancellationToken cancellationToken = default) => InsertAsync(content, InsertPosition.After, cancellationToken);

    /// <summary>Puts a copy in this node's place, and gives it.</summary>
    public ValueTask<StoredNode> ReplaceAsync(XNode content, CancellationToken cancellationToken = default) => InsertAsync(content, null, cancellationToken);

    /// <summary>Makes this node the last child, or an attribute, of another node in the same document. Nodes in hand follow it.</summary>
    public ValueTask MoveToAsync(StoredNode parent, CancellationToken cancellationToken = default) => DoAsync(new MoveNode(parent), cancellationToken);

    /// <summary>Whether both stand for the same node in the same transaction.</summary>
    public bool Equals(StoredNode? other) => other is not null && Document == other.Document && Prefix == other.Prefix && Document.Follow(Label) == Document.Follow(other.Label);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as StoredNode);

    /// <summary>Changes when the node is moved or merged.</summary>
    public override int GetHashCode() => Document.Follow(Label).GetHashCode();

    /// <summary>A query's node, as the caller gets it. Null also for one that the query constructed.</summary>
    internal static StoredNode? Of(Node? node, INodeScope scope)
    {
        if ((node is NamespaceNode ? node.Parent : node) is not StoredItem item)
            return null;
        var (backend, document) = scope.HomeOf(item.TreeOrder);
        return node is NamespaceNode ? new(backend, document, item.Label, NodeKind.Namespace, node.Name.Local) : new(backend, document, item.Label, item.Kind);
    }

    /// <summary>This node in a version, given the item that has its label there.</summary>
    internal Node On(StoredItem item) =>
        Prefix is null ? item : NamespaceNode.Of(item).Find(node => node.Name.Local == Prefix) ?? throw new ActorXmlException($"The prefix '{Prefix}' is no longer in scope.");

    internal ValueTask<T> CallAsync<T>(NodeCall<T> call, CancellationToken cancellationToken) => Backend.CallAsync(this, call, cancellationToken);

    private ValueTask DoAsync(NodeCall<bool> call, CancellationToken cancellationToken) => new(CallAsync(call, cancellationToken).AsTask());

    private ValueTask<StoredNode> InsertAsync(XNode content, InsertPosition? position, CancellationToken cancellationToken) =>
        CallAsync(new InsertNode(content ?? throw new ArgumentNullException(nameof(content)), position), cancellationToken);
}
