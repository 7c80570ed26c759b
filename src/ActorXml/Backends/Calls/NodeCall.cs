using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Query;
using ActorXml.Core.Transactions;

namespace ActorXml;

/// <summary>
/// A method of <see cref="StoredNode"/> with its arguments. It is data, so it can go to an actor or to another machine, and
/// it runs wherever the document's pages are. It may run more than once, and only the last run counts.
/// </summary>
internal abstract record NodeCall
{
    /// <summary>Whether a cooperative step may leave out what others are changing, instead of being kept out.</summary>
    public virtual bool MayBePartial => false;

    public abstract object? RunUntyped(NodeScope scope);

    public abstract ValueTask<object?> MakeUntypedAsync(INodeBackend backend, StoredNode node, CancellationToken cancellationToken);
}

internal abstract record NodeCall<T> : NodeCall
{
    public abstract T Run(NodeScope scope);

    public override object? RunUntyped(NodeScope scope) => Run(scope);

    public override async ValueTask<object?> MakeUntypedAsync(INodeBackend backend, StoredNode node, CancellationToken cancellationToken) =>
        await backend.CallAsync(node, this, cancellationToken).ConfigureAwait(false);
}

/// <summary>The documents of a transaction or a step, in the process that has their pages.</summary>
internal interface ILocalDocuments
{
    QueryRunner Queries { get; }

    /// <summary>What <c>current-dateTime()</c> gives, however often a call is run.</summary>
    DateTimeOffset Now { get; }

    /// <summary>A document that a query reaches for.</summary>
    DocumentDraft Opened(string name);

    IReadOnlyList<string> Listed();
}

/// <summary>A query's scope that can hand its nodes to the caller.</summary>
internal interface INodeScope : IQueryScope
{
    /// <summary>What stands behind the nodes of the document that has this order.</summary>
    (INodeBackend Backend, OpenedDocument Document) HomeOf(long order);
}

/// <summary>An expression needs a document or a node that its own partition cannot vouch for. In a cluster it is then run where its caller is.</summary>
internal sealed class OutOfReachException(string message) : ActorXmlException(message)
{
    public static OutOfReachException ForeignNode() => new("The call is given a node of another transaction.");
}

/// <summary>What one run of a <see cref="NodeCall"/> sees.</summary>
internal sealed class NodeScope(StoredNode origin, Evaluation evaluation, ILocalDocuments documents, CancellationToken cancellation) : INodeScope
{
    /// <summary>The node that is called.</summary>
    public StoredNode Origin => origin;

    public Node Node => Resolve(origin);

    public DocumentPass Pass => PassOf(origin);

    public DocumentEditor Editor => Pass.Editor;

    public bool IsPartial => evaluation.IsPartial;

    public QueryRunner Queries => documents.Queries;

    public CancellationToken Cancellation => cancellation;

    public DateTimeOffset Now => documents.Now;

    public Node Document(string name)
    {
        Queries.RequireReachable?.Invoke(origin.Document.Name, name);
        return evaluation.On(evaluation.Preview?.Of(name) ?? documents.Opened(name)).Tree.Document;
    }

    public IReadOnlyList<string> Names()
    {
        Queries.RequireReachable?.Invoke(origin.Document.Name, null);
        return documents.Listed();
    }

    public Node Resolve(StoredNode node) => node.Backend == origin.Backend ? node.On(PassOf(node).Resolve(node.Label)) : throw OutOfReachException.ForeignNode();

    public StoredItem ToEdit(StoredNode node) =>
        Resolve(node) as StoredItem ?? throw new ActorXmlException("A namespace node cannot be edited. Declarations follow from the names that elements and attributes are given.");

    /// <summary>For a call that is nothing but this step, which the node's owner can then take too.</summary>
    public StoredNode? Follow(Edge edge)
    {
        if (Node is not StoredItem start)
            return null;
        var reached = start.Follow(edge);
        Pass.Step = NodeStep.Of(start, edge, reached);
        return StoredNode.Of(reached, this);
    }

    public (INodeBackend Backend, OpenedDocument Document) HomeOf(long order) =>
        (origin.Backend, order == origin.Document.Order ? origin.Document : evaluation.PassOn(order)!.Draft);

    /// <summary>A call runs where the pages are, and there a node's document is its transaction's draft.</summary>
    private DocumentPass PassOf(StoredNode node) => evaluation.On((DocumentDraft)node.Document);
}
