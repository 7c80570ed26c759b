using ActorXml.Core.Documents;

namespace ActorXml;

/// <summary>What stands behind an <see cref="XmlStore"/> that has no engine of its own: a cluster.</summary>
internal interface IStoreBackend : IAsyncDisposable
{
    XmlLimits Limits { get; }

    Task<T> RunAsync<T>(Func<XmlTransaction, Task<T>> work, TransactionOptions options, CancellationToken cancellationToken);

    Task<XmlTransaction> BeginAsync(TransactionOptions options, CancellationToken cancellationToken);

    Task<XmlSnapshot> ReadAsync(string name, long? version, CancellationToken cancellationToken);

    IAsyncEnumerable<XmlChange> ChangesAsync(string name, long? afterVersion, XmlExpression? path, bool follow, CancellationToken cancellationToken);

    Task<CooperativeTransaction> CooperateAsync(string name, string author, CancellationToken cancellationToken);

    Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken);

    Task WithBackupSourceAsync(Func<BackupSource, Task> write, CancellationToken cancellationToken);

    Task<long> SizeOfAsync(string name, CancellationToken cancellationToken);

    Task<IReadOnlyList<string>> CheckAsync(CancellationToken cancellationToken);

    Task<IReadOnlyList<RunningTransaction>> ListTransactionsAsync(CancellationToken cancellationToken);
}

/// <summary>What stands behind such a store's <see cref="XmlTransaction"/>. Documents are parsed and written where the caller's files are.</summary>
internal interface ITransactionBackend
{
    XmlLimits Limits { get; }

    Task<StoredNode> OpenAsync(string name, CancellationToken cancellationToken);

    Task<long?> LockDocumentAsync(string name, CancellationToken cancellationToken);

    long? CommittedVersion(string name);

    Task<DocumentVersion> ContentAsync(string name, CancellationToken cancellationToken);

    Task InstallAsync(string name, DocumentVersion content, bool replace, CancellationToken cancellationToken);

    Task DropAsync(string name, CancellationToken cancellationToken);

    Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken);

    Task CommitAsync(CancellationToken cancellationToken);

    Task RollbackAsync();
}

/// <summary>What stands behind such a store's <see cref="CooperativeTransaction"/>.</summary>
internal interface IWorkBackend : IAsyncDisposable
{
    Task<StepId> StepOnceAsync(Func<StoredNode, Task> step, CancellationToken cancellationToken);

    Task<IReadOnlyList<StepId>> UndoAsync(StepId step, XmlExpression? part, bool onlyPreview, CancellationToken cancellationToken);

    Task<WorkStatus> GetStatusAsync(CancellationToken cancellationToken);

    Task CommitAsync(CancellationToken cancellationToken);

    Task AbortAsync(CancellationToken cancellationToken);
}
