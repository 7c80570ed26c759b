using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Transactions;

namespace ActorXml;

/// <summary>Reads and changes any number of documents, all or nothing. Cancelling one of its calls aborts it.</summary>
public sealed class XmlTransaction : IAsyncDisposable
{
    internal XmlTransaction(Session session) => Session = session;

    internal Session Session { get; }

    /// <summary>Gives a document's document node.</summary>
    public async Task<StoredNode> OpenAsync(string name, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(name);
        var draft = await Session.CallAsync(name, static (session, name) => session.Documents.OpenAsync(name), cancellationToken).ConfigureAwait(false);
        return new(Session, draft, Label.Document, NodeKind.Document);
    }

    /// <summary>
    /// Takes a whole document, or its vacant name, for this transaction, and gives its committed version, or null if there is none.
    /// If this transaction commits, no other has changed the document in between.
    /// </summary>
    public Task<long?> LockDocumentAsync(string name, CancellationToken cancellationToken = default) =>
        Session.CallAsync(name ?? throw new ArgumentNullException(nameof(name)), static (session, name) => session.Documents.LockWholeAsync(name), cancellationToken).AsTask();

    /// <summary>After the commit, the version that it gave to a document. Null if it dropped the document or left it as it was.</summary>
    public long? CommittedVersion(string name) => Session.Documents.CommittedVersion(name);

    /// <summary>Adds a document from a stream. Others see it once this transaction commits.</summary>
    public Task ImportAsync(string name, Stream input, ImportOptions? options = null, CancellationToken cancellationToken = default) =>
        ImportAsync(name, new ImportSource(input ?? throw new ArgumentNullException(nameof(input)), null), options, cancellationToken);

    /// <summary>Adds a document from a file, with the DTD and entity files beside it.</summary>
    public Task ImportFileAsync(string name, string path, ImportOptions? options = null, CancellationToken cancellationToken = default) =>
        ImportAsync(name, new ImportSource(null, path), options, cancellationToken);

    /// <summary>Writes a document with this transaction's changes.</summary>
    public Task ExportAsync(string name, Stream output, CancellationToken cancellationToken = default) => ExportAsync(name, output, null, cancellationToken);

    /// <summary>Writes a document with this transaction's changes, rewritten as the options say.</summary>
    public Task ExportAsync(string name, Stream output, ExportOptions? options, CancellationToken cancellationToken = default) => Session.CallAsync(name, async (session, name) =>
    {
        var content = await session.RunAsync(evaluation =>
        {
            var pass = evaluation.On(session.Documents.Opened(name));
            pass.Log.Read(AccessKind.ReadSubtree, Label.Document);
            return pass.Tree.Version;
        }).ConfigureAwait(false);
        await XmlSnapshot.ExportAsync(content, output, options, cancellationToken).ConfigureAwait(false);
        return content;
    }, cancellationToken).AsTask();

    /// <summary>Removes a document.</summary>
    public Task DropAsync(string name, CancellationToken cancellationToken = default) =>
        Session.CallAsync(name, static (session, name) => session.Documents.DropAsync(name), cancellationToken).AsTask();

    /// <summary>The documents' names, in ordinal order.</summary>
    public Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken = default) => Session.ExecuteAsync(_ => Session.Documents.Listed(), cancellationToken).AsTask();

    /// <summary>Ends once the changes are synced to disk. A commit that has reached the log is no longer cancelled.</summary>
    /// <exception cref="TransactionAbortedException">Nothing happened.</exception>
    /// <exception cref="CommitUnknownException">The journal did not answer.</exception>
    public Task CommitAsync(CancellationToken cancellationToken = default) => Session.CommitAsync(cancellationToken);

    /// <summary>Discards the changes and releases the locks. It does nothing if the transaction has ended.</summary>
    public Task RollbackAsync(CancellationToken cancellationToken = default) => Session.RollbackAsync().WaitAsync(cancellationToken);

    /// <summary>Rolls back what is not committed.</summary>
    public ValueTask DisposeAsync() => new(Session.RollbackAsync());

    internal Task<bool> ImportAsync(string name, ImportSource source, ImportOptions? options, CancellationToken cancellationToken) => Session.CallAsync(name, async (session, name) =>
    {
        var imported = await Importer.LoadAsync(session.Engine, name, source, options, cancellationToken).ConfigureAwait(false);
        session.Documents.Own(imported);
        return await session.Documents.InstallAsync(name, imported, options?.Replace == true).ConfigureAwait(false);
    }, cancellationToken).AsTask();
}
