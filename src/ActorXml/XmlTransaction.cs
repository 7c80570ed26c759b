namespace ActorXml;

/// <summary>Reads and changes any number of documents, all or nothing. Cancelling one of its calls aborts it.</summary>
public sealed class XmlTransaction : IAsyncDisposable
{
    internal XmlTransaction(ITransactionBackend backend) => Backend = backend;

    internal ITransactionBackend Backend { get; }

    /// <summary>Gives a document's document node.</summary>
    public Task<StoredNode> OpenAsync(string name, CancellationToken cancellationToken = default) =>
        name is null ? Task.FromException<StoredNode>(new ArgumentNullException(nameof(name))) : Backend.OpenAsync(name, cancellationToken);

    /// <summary>
    /// Takes a whole document, or its vacant name, for this transaction, and gives its committed version, or null if there is none.
    /// If this transaction commits, no other has changed the document in between.
    /// </summary>
    public Task<long?> LockDocumentAsync(string name, CancellationToken cancellationToken = default) => Backend.LockDocumentAsync(name ?? throw new ArgumentNullException(nameof(name)), cancellationToken);

    /// <summary>After the commit, the version that it gave to a document. Null if it dropped the document or left it as it was.</summary>
    public long? GetCommittedVersion(string name) => Backend.CommittedVersion(name);

    /// <summary>Adds a document from a stream. Others see it once this transaction commits.</summary>
    public Task ImportAsync(string name, Stream input, ImportOptions? options = null, CancellationToken cancellationToken = default) =>
        Backend.ImportAsync(name, new(input ?? throw new ArgumentNullException(nameof(input)), null), options ?? new(), cancellationToken);

    /// <summary>Adds a document from a file, with the DTD and entity files beside it.</summary>
    public Task ImportFileAsync(string name, string path, ImportOptions? options = null, CancellationToken cancellationToken = default) => Backend.ImportAsync(name, new(null, path), options ?? new(), cancellationToken);

    /// <summary>Writes a document with this transaction's changes.</summary>
    public Task ExportAsync(string name, Stream output, CancellationToken cancellationToken = default) => Backend.ExportAsync(name, output, null, cancellationToken);

    /// <summary>Writes a document with this transaction's changes, rewritten as the options say.</summary>
    public Task ExportAsync(string name, Stream output, ExportOptions? options, CancellationToken cancellationToken = default) => Backend.ExportAsync(name, output, options, cancellationToken);

    /// <summary>Removes a document.</summary>
    public Task DropAsync(string name, CancellationToken cancellationToken = default) => Backend.DropAsync(name, cancellationToken);

    /// <summary>The documents' names, in ordinal order.</summary>
    public Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken = default) => Backend.ListAsync(cancellationToken);

    /// <summary>Ends once the changes are synced to disk. A commit that has reached the log is no longer cancelled.</summary>
    /// <exception cref="TransactionAbortedException">Nothing happened.</exception>
    /// <exception cref="CommitUnknownException">The journal did not answer.</exception>
    public Task CommitAsync(CancellationToken cancellationToken = default) => Backend.CommitAsync(cancellationToken);

    /// <summary>Discards the changes and releases the locks. It does nothing if the transaction has ended.</summary>
    public Task RollbackAsync(CancellationToken cancellationToken = default) => Backend.RollbackAsync().WaitAsync(cancellationToken);

    /// <summary>Rolls back what is not committed.</summary>
    public ValueTask DisposeAsync() => new(Backend.RollbackAsync());
}
