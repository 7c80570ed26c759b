using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;
using ActorXml.Transactions;

namespace ActorXml;

/// <summary>The methods of <see cref="StoredNode"/> as data. The numbers go over the wire, so every node needs the same list.</summary>
internal enum NodeCall
{
    Child,
    FirstChild,
    LastChild,
    Parent,
    NextSibling,
    PreviousSibling,
    ElementById,
    GetName,
    GetText,
    GetAttribute,
    CreateReader,
    LockForUpdate,
    Select,
    SelectSingle,
    SelectSingleOrDefault,
    Evaluate,
    Query,
    Update,
    Patch,
    SetText,
    SetAttribute,
    Rename,
    Delete,
    Insert,
    MoveTo,
    Replay,
}

/// <summary>Names a node within one transaction and partition. The draft is given by its order.</summary>
internal readonly record struct NodeHandle(long Draft, Label Label, NodeKind Kind, string? Prefix);

/// <summary>Stands behind the nodes of a document on another machine. Closures cannot travel, so each method sends itself as a <see cref="NodeCall"/>.</summary>
internal abstract class RemoteNodes : IOperationRunner
{
    QueryRunner IOperationRunner.Queries => throw OnlyLocal();

    DateTimeOffset IOperationRunner.Now => throw OnlyLocal();

    IEnumerable<DocumentDraft> IOperationRunner.Drafts => throw OnlyLocal();

    public abstract ValueTask<T> CallAsync<T>(StoredNode node, NodeCall call, object? first, object? second, CancellationToken cancellationToken);

    ValueTask<T> IOperationRunner.ExecuteAsync<T>(Func<Evaluation, T> operation, CancellationToken cancellationToken, CallKind kind) => throw OnlyLocal();

    DocumentDraft IOperationRunner.Opened(string name) => throw OnlyLocal();

    IReadOnlyList<string> IOperationRunner.Listed() => throw OnlyLocal();

    private static ActorXmlException OnlyLocal() => new("This call cannot be made on a document that lives on another node of the cluster.");
}
