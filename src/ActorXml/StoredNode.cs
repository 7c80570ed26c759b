using System.Xml;
using System.Xml.Linq;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;
using ActorXml.Transactions;

namespace ActorXml;

/// <summary>
/// A node within one transaction. It follows the node through moves and text merges, and is of no use once the
/// transaction has ended. A call that is refused changes nothing and leaves the transaction usable.
/// </summary>
public sealed partial class StoredNode : IEquatable<StoredNode>
{
    private readonly IOperationRunner _runner;
    private readonly DocumentDraft _draft;
    private readonly Label _label;
    private readonly NodeKind _kind;

    // A node of the namespace axis is its element's label and a prefix.
    private readonly string? _prefix;

    internal StoredNode(IOperationRunner runner, DocumentDraft draft, Label label, NodeKind kind, string? prefix = null) =>
        (_runner, _draft, _label, _kind, _prefix) = (runner, draft, label, kind, prefix);

    /// <summary>Document, Element, Attribute, Text, Comment or ProcessingInstruction. CDATA is text, and a namespace node an attribute.</summary>
    public XmlNodeType NodeType => _kind switch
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

    /// <summary>A child node of any kind: 0 is the first and ^1 the last. Null past the end.</summary>
    public ValueTask<StoredNode?> ChildAsync(Index index, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<StoredNode?>(NodeCall.Child, cancellationToken, index) : NavigateAsync(
        node =>
        {
            var child = index.Equals(^0) ? null : (node as StoredItem)?.Follow(index.IsFromEnd ? Edge.Last : Edge.First);
            for (int steps = index.IsFromEnd ? index.Value - 1 : index.Value; steps > 0 && child is not null; steps--)
                child = child.Follow(index.IsFromEnd ? Edge.Previous : Edge.Next);
            return child;
        },
        cancellationToken);

    /// <summary>The first child element with this name, or null. Where a validated document's DTD groups the children, it reads only that name's group.</summary>
    public ValueTask<StoredNode?> FirstChildAsync(XName name, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<StoredNode?>(NodeCall.FirstChild, cancellationToken, name) :
        NavigateAsync(node => (node as StoredItem)?.ChildNamed(NameOf(name), first: true), cancellationToken);

    /// <summary>The last child element with this name, or null. Where a validated document's DTD groups the children, it reads only that name's group.</summary>
    public ValueTask<StoredNode?> LastChildAsync(XName name, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<StoredNode?>(NodeCall.LastChild, cancellationToken, name) :
        NavigateAsync(node => (node as StoredItem)?.ChildNamed(NameOf(name), first: false), cancellationToken);

    /// <summary>The parent, which for an attribute is its element. Null for the document node.</summary>
    public ValueTask<StoredNode?> ParentAsync(CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<StoredNode?>(NodeCall.Parent, cancellationToken) :
        NavigateAsync(node => node.Parent, cancellationToken);

    /// <summary>The next node of any kind under the same parent, or null.</summary>
    public ValueTask<StoredNode?> NextSiblingAsync(CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<StoredNode?>(NodeCall.NextSibling, cancellationToken) :
        NavigateAsync(node => (node as StoredItem)?.Follow(Edge.Next), cancellationToken);

    /// <summary>The previous node of any kind under the same parent, or null.</summary>
    public ValueTask<StoredNode?> PreviousSiblingAsync(CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<StoredNode?>(NodeCall.PreviousSibling, cancellationToken) :
        NavigateAsync(node => (node as StoredItem)?.Follow(Edge.Previous), cancellationToken);

    /// <summary>The document's first element with this ID, or null. IDs are <c>xml:id</c> and those that its schema or DTD declares or, if it declares none, <c>id</c>.</summary>
    public ValueTask<StoredNode?> GetElementByIdAsync(string id, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<StoredNode?>(NodeCall.ElementById, cancellationToken, id) :
        ReadAsync(node => Wrap(node.ElementById(id)), cancellationToken);

    /// <summary>The name of an element or attribute, or the target of a processing instruction.</summary>
    public ValueTask<XName> GetNameAsync(CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<XName>(NodeCall.GetName, cancellationToken) : ReadAsync(
        node => node.Name switch
        {
            var name when node.Kind == NodeKind.Namespace => name.Local.Length == 0 ? XName.Get("xmlns") : XNamespace.Xmlns + name.Local,
            { Local.Length: 0 } => throw new ActorXmlException($"A node of type {NodeType} has no name."),
            var name => ForLinq(() => XName.Get(name.Local, name.Uri)),
        },
        cancellationToken);

    /// <summary>The node's value, which for an element or a document is the text of all its descendants.</summary>
    public ValueTask<string> GetTextAsync(CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<string>(NodeCall.GetText, cancellationToken) :
        ReadAsync(node => node.StringValue, cancellationToken);

    /// <summary>An attribute's value, or null if there is none.</summary>
    public ValueTask<string?> GetAttributeAsync(XName name, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<string?>(NodeCall.GetAttribute, cancellationToken, name) : ReadAsync(
        node =>
        {
            var found = new List<Node>(1);
            node.Select(Axis.Attribute, new(NodeKind.Attribute, name.NamespaceName, name.LocalName), found, limit: 1);
            return found.Count == 0 ? null : found[0].StringValue;
        },
        cancellationToken);

    /// <summary>Streams the subtree as it is now, having locked it against other transactions.</summary>
    public ValueTask<XmlReader> CreateReaderAsync(CancellationToken cancellationToken = default) =>
        Remote is not null ? FetchReaderAsync(cancellationToken) : _runner.ExecuteAsync<XmlReader>(
        evaluation =>
        {
            var node = Resolve(evaluation);
            IsPartial = evaluation.IsPartial;
            return node.Kind.IsInTag() ? throw new ActorXmlException("An attribute has no subtree to read. Use GetTextAsync.") : new NodeStreamReader(node.Read(), node.NamespacesInScope());
        },
        cancellationToken,
        CallKind.SubtreeRead);

    /// <summary>A copy of an element, or of a document's root element, with all its white space.</summary>
    public async ValueTask<XElement> ToXElementAsync(CancellationToken cancellationToken = default)
    {
        if (!_kind.HasChildren())
            throw new ActorXmlException($"A node of type {NodeType} is not an element.");
        using var reader = await CreateReaderAsync(cancellationToken).ConfigureAwait(false);
        return ForLinq(() => XElement.Load(reader, LoadOptions.PreserveWhitespace));
    }

    /// <summary>
    /// Locks the subtree for update: those who read it already may finish, and others wait. Call it before reading what will
    /// be changed, and two such transactions queue instead of deadlocking. Protocols without locks only note a read.
    /// </summary>
    public ValueTask LockForUpdateAsync(CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync(NodeCall.LockForUpdate, cancellationToken) : Done(_runner.ExecuteAsync(
        evaluation =>
        {
            var pass = evaluation.On(_draft);
            pass.Log.Read(new Access(AccessKind.ReadSubtree, _draft.Follow(_label)) { ForUpdate = true });
            return pass.Resolve(_label);
        },
        cancellationToken));

    /// <summary>Whether both stand for the same node in the same transaction.</summary>
    public bool Equals(StoredNode? other) => other is not null && _draft == other._draft && _prefix == other._prefix && _draft.Follow(_label) == _draft.Follow(other._label);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as StoredNode);

    /// <summary>Changes when the node is moved or merged.</summary>
    public override int GetHashCode() => _draft.Follow(_label).GetHashCode();

    private static ValueTask Done<T>(ValueTask<T> call) => new(call.AsTask());

    private static T ForLinq<T>(Func<T> convert)
    {
        try
        {
            return convert();
        }
        catch (XmlException error)
        {
            throw new ActorXmlException($"LINQ to XML accepts fewer names than XML does: {error.Message}", error);
        }
    }

    private Node Resolve(Evaluation evaluation)
    {
        var item = evaluation.On(_draft).Resolve(_label);
        if (_prefix is null)
            return item;
        return Core.Query.NamespaceNode.Of(item).FirstOrDefault(node => node.Name.Local == _prefix) ?? throw new ActorXmlException($"The prefix '{_prefix}' is no longer in scope.");
    }

    private ValueTask<T> ReadAsync<T>(Func<Node, T> read, CancellationToken cancellationToken) => _runner.ExecuteAsync(evaluation => read(Resolve(evaluation)), cancellationToken);

    private ValueTask<StoredNode?> NavigateAsync(Func<Node, Node?> step, CancellationToken cancellationToken) =>
        _runner.ExecuteAsync(evaluation => Wrap(step(Resolve(evaluation))), cancellationToken, CallKind.Navigation);

    /// <summary>Null also for a node that a query constructed.</summary>
    private StoredNode? Wrap(Node? node) => node switch
    {
        StoredItem item => new(_runner, DraftOf(item), item.Label, item.Kind),
        { Kind: NodeKind.Namespace, Parent: StoredItem element } => new(_runner, DraftOf(element), element.Label, NodeKind.Namespace, node.Name.Local),
        _ => null,
    };

    private DocumentDraft DraftOf(StoredItem item) => item.TreeOrder == _draft.Order ? _draft : _runner.Drafts.First(draft => draft.Order == item.TreeOrder);
}
