using System.Diagnostics.CodeAnalysis;
using ActorXml.Actors;
using ActorXml.Core.Transactions;
using ActorXml.History;
using ActorXml.Journal;
using ActorXml.Transactions;

namespace ActorXml;

/// <summary>A folder of XML documents that many transactions can work in at once. All its members may be used from any thread.</summary>
public sealed class XmlStore : IAsyncDisposable
{
    private readonly Engine? _engine;

    internal XmlStore(Engine engine) => _engine = engine;

    internal XmlStore(IStoreBackend cluster) => Cluster = cluster;

    internal Engine Engine => _engine ?? throw new ActorXmlException("This needs an embedded store, and this one runs in a cluster.");

    /// <summary>Null for an embedded store.</summary>
    internal IStoreBackend? Cluster { get; }

    internal XmlLimits Limits => Cluster?.Limits ?? Engine.Options.Limits;

    /// <summary>Opens the store in a folder, creating it if there is none and recovering it if it was not closed.</summary>
    public static async Task<XmlStore> OpenAsync(string directory, XmlStoreOptions? options = null, CancellationToken cancellationToken = default) =>
        new(await Engine.OpenAsync(directory, options ?? new(), cancellationToken).ConfigureAwait(false));

    /// <summary>Runs a closure in a transaction and commits when it returns. After an abort it runs again, so it should have no other effects.</summary>
    public Task RunAsync(Func<XmlTransaction, Task> work, TransactionOptions? options = null, CancellationToken cancellationToken = default) =>
        RunAsync<bool>(new WithoutResult(work).RunAsync, options, cancellationToken);

    /// <summary>The same, giving the result of the run that committed.</summary>
    public Task<T> RunAsync<T>(Func<XmlTransaction, Task<T>> work, TransactionOptions? options = null, CancellationToken cancellationToken = default) =>
        Cluster?.RunAsync(work, options ?? TransactionOptions.Default, cancellationToken) ?? Retry.RunAsync(Engine, work, options ?? TransactionOptions.Default, cancellationToken);

    /// <summary>Begins a transaction that the caller commits, disposes and, after an abort, runs again.</summary>
    public async Task<XmlTransaction> BeginAsync(TransactionOptions? options = null, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        return Cluster is not null
            ? await Cluster.BeginAsync(options ?? TransactionOptions.Default, cancellationToken).ConfigureAwait(false)
            : new(await Session.BeginAsync(Engine, options ?? TransactionOptions.Default, Attempt.First, cancellationToken).ConfigureAwait(false));
    }

    /// <summary>Gives a snapshot with every acknowledged commit. It never waits for a lock.</summary>
    public Task<XmlSnapshot> ReadAsync(string name, CancellationToken cancellationToken = default) =>
        Cluster?.ReadAsync(name, null, cancellationToken) ?? AtOnce(() => new XmlSnapshot(Engine, name), cancellationToken);

    /// <summary>Gives a snapshot of a document as it was after a commit. It takes time in proportion to the changes since.</summary>
    /// <exception cref="VersionGoneException">The history does not reach back so far.</exception>
    public Task<XmlSnapshot> ReadAsync(string name, long version, CancellationToken cancellationToken = default) =>
        Cluster?.ReadAsync(name, version, cancellationToken) ?? Task.Run(() => AtOnce(() => new XmlSnapshot(Engine, name, version, cancellationToken), cancellationToken), cancellationToken);

    /// <summary>
    /// Gives each durable change after a version, in order, and then waits for more. With 0 it starts at the import. It
    /// ends if the document is dropped.
    /// </summary>
    /// <exception cref="VersionGoneException">The history does not reach back so far, or the watcher has fallen behind it.</exception>
    public IAsyncEnumerable<XmlChange> WatchAsync(string name, long afterVersion, CancellationToken cancellationToken = default) =>
        ChangesAsync(name, afterVersion, null, follow: true, cancellationToken);

    /// <summary>The same, for only those changes that touch a node which an XPath selects before or after them, or something within it.</summary>
    public IAsyncEnumerable<XmlChange> WatchAsync(string name, long afterVersion, [StringSyntax(XmlExpression.XPath)] XmlExpression path, CancellationToken cancellationToken = default) =>
        ChangesAsync(name, afterVersion, path, follow: true, cancellationToken);

    /// <summary>Gives the changes so far: those after a version, or else all that are kept, filtered as by <c>WatchAsync</c> if there is a path.</summary>
    public IAsyncEnumerable<XmlChange> ReadHistoryAsync(string name, long? afterVersion = null, [StringSyntax(XmlExpression.XPath)] XmlExpression? path = null, CancellationToken cancellationToken = default) =>
        ChangesAsync(name, afterVersion, path, follow: false, cancellationToken);

    /// <summary>Says how a query or an update statement finds its nodes in a document, and what it would lock. It changes nothing and takes no lock.</summary>
    public async Task<string> ExplainAsync(string name, [StringSyntax(XmlExpression.XQuery)] XmlExpression expression, CancellationToken cancellationToken = default)
    {
        using var snapshot = await ReadAsync(name, cancellationToken).ConfigureAwait(false);
        return snapshot.Explain(expression, cancellationToken);
    }

    /// <summary>Begins an author's work on a document that was imported as cooperative, or rejoins the work that the author has open there.</summary>
    public Task<CooperativeTransaction> CooperateAsync(string name, string author, CancellationToken cancellationToken = default) =>
        Cluster?.CooperateAsync(name, author, cancellationToken) ?? CooperativeTransaction.JoinAsync(Engine, name, author, cancellationToken);

    /// <summary>Adds a document from a stream, which reads no files unless the options allow a folder.</summary>
    public Task ImportAsync(string name, Stream input, ImportOptions? options = null, CancellationToken cancellationToken = default) =>
        ImportAsync(name, new ImportSource(input ?? throw new ArgumentNullException(nameof(input)), null), options, cancellationToken);

    /// <summary>Adds a document from a file, with the DTD and entity files beside it.</summary>
    public Task ImportFileAsync(string name, string path, ImportOptions? options = null, CancellationToken cancellationToken = default) =>
        ImportAsync(name, new ImportSource(null, path), options, cancellationToken);

    /// <summary>Writes a snapshot of a document: the bytes that were imported, except where they were edited.</summary>
    public Task ExportAsync(string name, Stream output, CancellationToken cancellationToken = default) => ExportAsync(name, output, null, cancellationToken);

    /// <summary>Writes a snapshot of a document, rewritten as the options say.</summary>
    public async Task ExportAsync(string name, Stream output, ExportOptions? options, CancellationToken cancellationToken = default)
    {
        using var snapshot = await ReadAsync(name, cancellationToken).ConfigureAwait(false);
        await snapshot.ExportAsync(output, options, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Writes a snapshot of a document to a file. Whatever fails, the file is either the old one or the whole new one.</summary>
    public async Task ExportFileAsync(string name, string path, ExportOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var snapshot = await ReadAsync(name, cancellationToken).ConfigureAwait(false);
        await Task.Run(() => StoreFolder.WriteOutside(path, file => snapshot.Export(file, options, cancellationToken), followLinks: true), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Removes a document, once the transactions that have it open have ended.</summary>
    public Task DropAsync(string name, CancellationToken cancellationToken = default) => RunAsync(transaction => transaction.DropAsync(name), null, cancellationToken);

    /// <summary>The documents' names, in ordinal order.</summary>
    public Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken = default) =>
        Cluster?.ListAsync(cancellationToken) ?? AtOnce<IReadOnlyList<string>>(() => [.. Engine.Published.Durable.State.Documents.Keys.Order(StringComparer.Ordinal)], cancellationToken);

    /// <summary>Copies every document as of one commit into a new or empty folder, which then opens as a store. Writers go on meanwhile.</summary>
    public Task BackupAsync(string directory, CancellationToken cancellationToken = default) => Backup.WriteAsync(directory, write => WithBackupSourceAsync(write, cancellationToken), cancellationToken);

    /// <summary>Reads everything on disk and verifies checksums, labels and indexes. Gives one line for each fault, so none if the store is sound.</summary>
    public Task<IReadOnlyList<string>> CheckAsync(CancellationToken cancellationToken = default) => Cluster?.CheckAsync(cancellationToken)
        ?? WithPinnedAsync(durable => Task.FromResult<IReadOnlyList<string>>(Engine.Storage.Check(durable.State, durable.Sequence, cancellationToken)), cancellationToken);

    /// <summary>The transactions that are running, and what each waits for.</summary>
    public async Task<IReadOnlyList<RunningTransaction>> ListTransactionsAsync(CancellationToken cancellationToken = default)
    {
        if (Cluster is not null)
            return await Cluster.ListTransactionsAsync(cancellationToken).ConfigureAwait(false);
        var epoch = await Engine.EpochAsync().ConfigureAwait(false);
        var waits = await epoch.AskAsync<Blocked[]>(epoch.WaitGraph, new ListWaits()).WaitAsync(cancellationToken).ConfigureAwait(false);
        return RunningTransaction.Of([.. epoch.Branches], waits, Engine.Published.Head);
    }

    /// <summary>Aborts running transactions, waits for commits that have reached the log, writes a checkpoint and unlocks the folder.</summary>
    public ValueTask DisposeAsync() => Cluster?.DisposeAsync() ?? Engine.DisposeAsync();

    internal IAsyncEnumerable<XmlChange> ChangesAsync(string name, long? afterVersion, XmlExpression? path, bool follow, CancellationToken cancellationToken) =>
        Cluster?.ChangesAsync(name, afterVersion, path, follow, cancellationToken) ?? new ChangeFeed(Engine, name, path).ReadAsync(afterVersion, follow, cancellationToken);

    /// <summary>The source can be read until the writer's task ends.</summary>
    internal Task WithBackupSourceAsync(Func<BackupSource, Task> write, CancellationToken cancellationToken) => Cluster?.WithBackupSourceAsync(write, cancellationToken) ?? WithPinnedAsync(
        async durable =>
        {
            await write(new(durable.State.Number, durable.State.Documents.Select(named => Engine.Storage.BackUp(named.Key, named.Value)))).ConfigureAwait(false);
            return true;
        },
        cancellationToken);

    /// <summary>The bytes of a document's pages as of the last checkpoint, or 0 if there is no such document.</summary>
    internal Task<long> SizeOfAsync(string name, CancellationToken cancellationToken) => Cluster?.SizeOfAsync(name, cancellationToken)
        ?? AtOnce(() => Engine.Published.Durable.State.Documents.TryGetValue(name, out var document) ? Engine.Storage.SizeOf(document.Id) : 0, cancellationToken);

    private async Task ImportAsync(string name, ImportSource source, ImportOptions? options, CancellationToken cancellationToken)
    {
        DocumentNames.Check(name);
        bool replace = options?.Replace == true;
        if (Cluster is not null)
        {
            var content = await Importer.ParseAsync(Cluster.Limits, name, source, options, cancellationToken).ConfigureAwait(false);
            await RunAsync(transaction => transaction.InstallAsync(name, content, replace, default), null, cancellationToken).ConfigureAwait(false);
            return;
        }

        if (!replace && Engine.Published.Durable.State.Documents.ContainsKey(name))
            throw DocumentNames.Taken(name);
        var imported = await Importer.LoadAsync(Engine, name, source, options, cancellationToken).ConfigureAwait(false);
        try
        {
            await RunAsync(transaction => transaction.Session.CallAsync(name, (session, name) => session.Documents.InstallAsync(name, imported, replace), default).AsTask(), null, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception failure) when (failure is not CommitUnknownException)
        {
            Engine.Storage.Discard(imported.Id);
            throw;
        }
    }

    private async Task<T> WithPinnedAsync<T>(Func<DurableState, Task<T>> work, CancellationToken cancellationToken)
    {
        Engine.ThrowIfClosed();
        var durable = Engine.Published.Pin();
        try
        {
            return await Task.Run(() => work(durable), cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            Engine.Published.Unpin(durable.State.Number);
        }
    }

    /// <summary>Fails through the task, as callers of an asynchronous method expect.</summary>
    private async Task<T> AtOnce<T>(Func<T> read, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        Engine.ThrowIfClosed();
        return await Task.FromResult(read()).ConfigureAwait(false);
    }
}
