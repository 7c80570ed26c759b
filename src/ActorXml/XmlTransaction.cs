using ActorXml.Actors;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;
using ActorXml.Transactions;

namespace ActorXml;

/// <summary>Reads and changes any number of documents, all or nothing. Cancelling one of its calls aborts it.</summary>
public sealed class XmlTransaction : IAsyncDisposable
{
    private readonly ITransactionBackend? _cluster;

    internal XmlTransaction(Session session) => Session = session;

    internal XmlTransaction(ITransactionBackend cluster) => (_cluster, Session) = (cluster, null!);

    /// <summary>Only an embedded store's transaction has one.</summary>
    internal Session Session { get; }

    /// <summary>Gives a document's document node.</summary>
    public async Task<StoredNode> OpenAsync(string name, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (_cluster is not null)
            return await _cluster.OpenAsync(name, cancellationToken).ConfigureAwait(false);
        var draft = await Session.CallAsync(name, static (session, name) => session.Documents.OpenAsync(name), cancellationToken).ConfigureAwait(false);
        return new(Session, draft, Label.Document, NodeKind.Document);
    }

    /// <summary>
    /// Takes a whole document, or its vacant name, for this transaction, and gives its committed version, or null if there is none.
    /// If this transaction commits, no other has changed the document in between.
    /// </summary>
    public Task<long?> LockDocumentAsync(string name, CancellationToken cancellationToken = default) => _cluster?.LockDocumentAsync(name, cancellationToken)
        ?? Session.CallAsync(name ?? throw new ArgumentNullException(nameof(name)), static (session, name) => session.Documents.LockWholeAsync(name), cancellationToken).AsTask();

    /// <summary>After the commit, the version that it gave to a document. Null if it dropped the document or left it as it was.</summary>
    public long? GetCommittedVersion(string name) => _cluster is null ? Session.Documents.CommittedVersion(name) : _cluster.CommittedVersion(name);

    /// <summary>Adds a document from a stream. Others see it once this transaction commits.</summary>
    public Task ImportAsync(string name, Stream input, ImportOptions? options = null, CancellationToken cancellationToken = default) =>
        ImportAsync(name, new ImportSource(input ?? throw new ArgumentNullException(nameof(input)), null), options, cancellationToken);

    /// <summary>Adds a document from a file, with the DTD and entity files beside it.</summary>
    public Task ImportFileAsync(string name, string path, ImportOptions? options = null, CancellationToken cancellationToken = default) =>
        ImportAsync(name, new ImportSource(null, path), options, cancellationToken);

    /// <summary>Writes a document with this transaction's changes.</summary>
    public Task ExportAsync(string name, Stream output, CancellationToken cancellationToken = default) => ExportAsync(name, output, null, cancellationToken);

    /// <summary>Writes a document with this transaction's changes, rewritten as the options say.</summary>
    public async Task ExportAsync(string name, Stream output, ExportOptions? options, CancellationToken cancellationToken = default)
    {
        if (_cluster is not null)
        {
            await XmlSnapshot.ExportAsync(await _cluster.ContentAsync(name, cancellationToken).ConfigureAwait(false), output, options, cancellationToken).ConfigureAwait(false);
            return;
        }

        await Session.CallAsync(name, async (session, name) =>
        {
            await XmlSnapshot.ExportAsync(await session.Documents.ContentAsync(name).ConfigureAwait(false), output, options, cancellationToken).ConfigureAwait(false);
            return true;
        }, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Removes a document.</summary>
    public Task DropAsync(string name, CancellationToken cancellationToken = default) =>
        _cluster?.DropAsync(name, cancellationToken) ?? Session.CallAsync(name, static (session, name) => session.Documents.DropAsync(name), cancellationToken).AsTask();

    /// <summary>The documents' names, in ordinal order.</summary>
    public Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken = default) =>
        _cluster?.ListAsync(cancellationToken) ?? Session.ExecuteAsync(_ => Session.Documents.Listed(), cancellationToken, CallKind.Part).AsTask();

    /// <summary>Ends once the changes are synced to disk. A commit that has reached the log is no longer cancelled.</summary>
    /// <exception cref="TransactionAbortedException">Nothing happened.</exception>
    /// <exception cref="CommitUnknownException">The journal did not answer.</exception>
    public Task CommitAsync(CancellationToken cancellationToken = default) => _cluster?.CommitAsync(cancellationToken) ?? Session.CommitAsync(cancellationToken);

    /// <summary>Discards the changes and releases the locks. It does nothing if the transaction has ended.</summary>
    public Task RollbackAsync(CancellationToken cancellationToken = default) => (_cluster?.RollbackAsync() ?? Session.RollbackAsync()).WaitAsync(cancellationToken);

    /// <summary>Rolls back what is not committed.</summary>
    public ValueTask DisposeAsync() => new(_cluster?.RollbackAsync() ?? Session.RollbackAsync());

    internal async Task ImportAsync(string name, ImportSource source, ImportOptions? options, CancellationToken cancellationToken)
    {
        bool replace = options?.Replace == true;
        await (_cluster is null
            ? InstallAsync(name, engine => Importer.LoadAsync(engine, name, source, options, cancellationToken), replace, cancellationToken)
            : InstallAsync(name, await Importer.ParseAsync(_cluster.Limits, name, source, options, cancellationToken).ConfigureAwait(false), replace, cancellationToken)).ConfigureAwait(false);
    }

    /// <summary>Adds a document that is parsed already.</summary>
    internal Task InstallAsync(string name, DocumentVersion content, bool replace, CancellationToken cancellationToken) =>
        _cluster?.InstallAsync(name, content, replace, cancellationToken) ?? InstallAsync(name, engine => Task.Run(() => engine.Storage.Save(name, content), cancellationToken), replace, cancellationToken);

    private Task<bool> InstallAsync(string name, Func<Engine, Task<StoredDocument>> save, bool replace, CancellationToken cancellationToken) => Session.CallAsync(name, async (session, name) =>
    {
        var imported = await save(session.Engine).ConfigureAwait(false);
        session.Documents.Own(imported);
        return await session.Documents.InstallAsync(name, imported, replace).ConfigureAwait(false);
    }, cancellationToken).AsTask();
}
