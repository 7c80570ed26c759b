using ActorXml.Core.Documents;

namespace ActorXml;

/// <summary>An expression needs a document or a node that its own partition cannot vouch for. In a cluster it is then run where its caller is.</summary>
internal sealed class OutOfReachException(string message) : ActorXmlException(message);

/// <summary>Runs a transaction's expression that is out of one partition's reach.</summary>
internal interface ITransactionReach
{
    Task<object?> RunAsync(StoredNode context, NodeCall call, XmlExpression expression, CancellationToken cancellationToken);

    /// <summary>Takes a branch's turn for a call on a node, behind any such expression that is running.</summary>
    Task TakeTurnAsync(SemaphoreSlim turn, CancellationToken cancellationToken);
}

/// <summary>Shows a snapshot's query the documents of other groups.</summary>
internal interface ISnapshotReach : IDisposable
{
    /// <summary>The query may be run more than once. Only a run that saw one state of the store gives its result.</summary>
    T Run<T>(Func<IStoreView, T> query, CancellationToken cancellationToken);
}

/// <summary>The documents that one run of a snapshot's query sees.</summary>
internal interface IStoreView
{
    DocumentVersion Content(string name);

    IReadOnlyList<string> Names();
}
