using System.Diagnostics.CodeAnalysis;
using ActorXml.Core.Transactions;
using ActorXml.Embedded;
using ActorXml.Journal;

namespace ActorXml;

/// <summary>A folder of XML documents that many transactions can work in at once. All its members may be used from any thread.</summary>
public sealed partial class XmlStore : IAsyncDisposable
{
    internal XmlStore(IStoreBackend backend) => Backend = backend;

    internal IStoreBackend Backend { get; }

    /// <summary>Opens the store in a folder, creating it if there is none and recovering it if it was not closed.</summary>
    public static async Task<XmlStore> OpenAsync(string directory, XmlStoreOptions? options = null, CancellationToken cancellationToken = default) =>
        new(new EmbeddedStore(await Engine.OpenAsync(directory, options ?? new(), cancellationToken).ConfigureAwait(false)));

    /// <summary>Runs a closure in a transaction and commits when it returns. After an abort it runs again, so it should have no other effects.</summary>
    public Task RunAsync(Func<XmlTransaction, Task> work, TransactionOptions? options = null, CancellationToken cancellationToken = default) => Retry.TransactionAsync(Backend, work, options, cancellationToken);

    /// <summary>The same, giving the result of the run that committed.</summary>
    public Task<T> RunAsync<T>(Func<XmlTransaction, Task<T>> work, TransactionOptions? options = null, CancellationToken cancellationToken = default) => Retry.TransactionAsync(Backend, work, options, cancellationToken);

    /// <summary>Begins a transaction that the caller commits, disposes and, after an abort, runs again.</summary>
    public async Task<XmlTransaction> BeginAsync(TransactionOptions? options = null, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        return new(await Backend.BeginAsync(options ?? TransactionOptions.Default, Attempt.Only(), cancellationToken).ConfigureAwait(false));
    }

    /// <summary>Gives a snapshot with every acknowledged commit. It never waits for a lock.</summary>
    public async Task<XmlSnapshot> ReadAsync(string name, CancellationToken cancellationToken = default) => new(await Backend.ReadAsync(name, null, cancellationToken).ConfigureAwait(false));

    /// <summary>Says how a query or an update statement finds its nodes in a document, and what it would lock. It changes nothing and takes no lock.</summary>
    public Task<string> ExplainAsync(string name, [StringSyntax(XmlExpression.XQuery)] XmlExpression expression, CancellationToken cancellationToken = default) => Backend.ExplainAsync(name, expression, cancellationToken);

    /// <summary>Begins an author's work on a document that was imported as cooperative, or rejoins the work that the author has open there.</summary>
    public Task<CooperativeTransaction> CooperateAsync(string name, string author, CancellationToken cancellationToken = default) => CooperativeTransaction.JoinAsync(Backend, name, author, cancellationToken);

    /// <summary>Adds a document from a stream, which reads no files unless the options allow a folder.</summary>
    public Task ImportAsync(string name, Stream input, ImportOptions? options = null, CancellationToken cancellationToken = default) =>
        ImportAsync(name, new ImportSource(input ?? throw new ArgumentNullException(nameof(input)), null), options, cancellationToken);

    /// <summary>Adds a document from a file, with the DTD and entity files beside it.</summary>
    public Task ImportFileAsync(string name, string path, ImportOptions? options = null, CancellationToken cancellationToken = default) => ImportAsync(name, new ImportSource(null, path), options, cancellationToken);

    /// <summary>Writes a snapshot of a document: the bytes that were imported, except where they were edited.</summary>
    public Task ExportAsync(string name, Stream output, CancellationToken cancellationToken = default) => ExportAsync(name, output, null, cancellationToken);

    /// <summary>Writes a snapshot of a document, rewritten as the options say.</summary>
    public Task ExportAsync(string name, Stream output, ExportOptions? options, CancellationToken cancellationToken = default) => Backend.ExportAsync(name, null, write => write(output), options, cancellationToken);

    /// <summary>Writes a snapshot of a document to a file. Whatever fails, the file is either the old one or the whole new one.</summary>
    public async Task ExportFileAsync(string name, string path, ExportOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var snapshot = await ReadAsync(name, cancellationToken).ConfigureAwait(false);
        await snapshot.Backend.ContentAsync(cancellationToken).ConfigureAwait(false);
        await Task.Run(() => StoreFolder.WriteOutside(path, file => snapshot.Export(file, options, cancellationToken), followLinks: true), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Removes a document, once the transactions that have it open have ended.</summary>
    public Task DropAsync(string name, CancellationToken cancellationToken = default) => Backend.DropAsync(name, null, cancellationToken);

    /// <summary>The documents' names, in ordinal order.</summary>
    public Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken = default) => Backend.ListAsync(cancellationToken);

    /// <summary>Copies every document as of one commit into a new or empty folder, which then opens as a store. Writers go on meanwhile.</summary>
    public Task BackupAsync(string directory, CancellationToken cancellationToken = default) => Backup.WriteAsync(directory, write => Backend.WithBackupSourceAsync(write, cancellationToken), cancellationToken);

    /// <summary>Reads everything on disk and verifies checksums, labels and indexes. Gives one line for each fault, so none if the store is sound.</summary>
    public Task<IReadOnlyList<string>> CheckAsync(CancellationToken cancellationToken = default) => Backend.CheckAsync(cancellationToken);

    /// <summary>The transactions that are running, and what each waits for.</summary>
    public Task<IReadOnlyList<RunningTransaction>> ListTransactionsAsync(CancellationToken cancellationToken = default) => Backend.ListTransactionsAsync(cancellationToken);

    /// <summary>Aborts running transactions, waits for commits that have reached the log, writes a checkpoint and unlocks the folder.</summary>
    public ValueTask DisposeAsync() => Backend.DisposeAsync();

    private async Task ImportAsync(string name, ImportSource source, ImportOptions? options, CancellationToken cancellationToken)
    {
        DocumentNames.Check(name);
        await Backend.ImportAsync(name, source, options ?? new(), cancellationToken).ConfigureAwait(false);
    }
}
