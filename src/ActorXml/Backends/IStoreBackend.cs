// The seam between the public types and a store, wherever that is: in this process, in a cluster, or behind a server.
// The public types check their arguments and call these interfaces. Nothing above the seam asks which store it has.

namespace ActorXml;

/// <summary>
/// What stands behind an <see cref="XmlStore"/>. The calls with a body are made of the others; a back end that has a
/// shorter way, such as one request to a server, takes that.
/// </summary>
internal interface IStoreBackend : IAsyncDisposable
{
    XmlLimits Limits { get; }

    OutagePolicy Outages { get; }

    /// <summary>Whether the store is in a folder of this machine whose disk is full.</summary>
    bool IsDiskFull() => false;

    ValueTask<ITransactionBackend> BeginAsync(TransactionOptions options, Attempt attempt, CancellationToken cancellationToken);

    /// <summary>Of the newest version, if none is given.</summary>
    Task<DocumentSnapshot> ReadAsync(string name, long? version, CancellationToken cancellationToken);

    /// <summary>It reads the source once, however often its transaction runs.</summary>
    Task ImportAsync(string name, ImportSource source, ImportOptions options, CancellationToken cancellationToken);

    IAsyncEnumerable<XmlChange> ChangesAsync(FeedRequest request, CancellationToken cancellationToken);

    /// <summary>Trims it first, if either bound is given.</summary>
    Task<HistoryInfo> HistoryAsync(string name, int? keep, DateTimeOffset? before, CancellationToken cancellationToken);

    Task<long> VersionAtAsync(string name, DateTimeOffset time, CancellationToken cancellationToken);

    /// <summary>Whether one series of commits numbers the versions of both documents.</summary>
    bool ShareVersions(string name, string other) => true;

    /// <summary>When a version was committed. It is asked only of a store whose documents do not all share their versions.</summary>
    Task<DateTimeOffset> TimeOfAsync(string name, long version, CancellationToken cancellationToken) => throw new NotSupportedException();

    Task<IWorkBackend> CooperateAsync(string name, string author, Action<UndoNotice> notify, CancellationToken cancellationToken);

    Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken);

    /// <summary>The source can be read until the writer's task ends.</summary>
    Task WithBackupSourceAsync(Func<BackupSource, Task> write, CancellationToken cancellationToken);

    Task<DocumentStats> StatsAsync(string name, CancellationToken cancellationToken);

    Task<IReadOnlyList<string>> CheckAsync(CancellationToken cancellationToken);

    Task<IReadOnlyList<RunningTransaction>> ListTransactionsAsync(CancellationToken cancellationToken);

    /// <summary>The destination is asked only once the document has been found.</summary>
    async Task ExportAsync(string name, long? version, ExportDestination destination, ExportOptions? options, CancellationToken cancellationToken)
    {
        using var snapshot = await ReadAsync(name, version, cancellationToken).ConfigureAwait(false);
        var content = await snapshot.ContentAsync(cancellationToken).ConfigureAwait(false);
        await destination(output => Exporter.WriteAsync(content, output, options, cancellationToken)).ConfigureAwait(false);
    }

    async Task<QueryResult> QueryAsync(string name, XmlExpression expression, CancellationToken cancellationToken)
    {
        using var snapshot = await ReadAsync(name, null, cancellationToken).ConfigureAwait(false);
        return snapshot.Query(expression, cancellationToken);
    }

    /// <summary>Writes the items as they are found, one a line.</summary>
    async Task WriteQueryAsync(string name, XmlExpression expression, Stream output, CancellationToken cancellationToken)
    {
        using var snapshot = await ReadAsync(name, null, cancellationToken).ConfigureAwait(false);
        await snapshot.WriteQueryAsync(expression, output, cancellationToken).ConfigureAwait(false);
    }

    async Task<string> ExplainAsync(string name, XmlExpression expression, CancellationToken cancellationToken)
    {
        using var snapshot = await ReadAsync(name, null, cancellationToken).ConfigureAwait(false);
        return snapshot.Explain(expression, cancellationToken);
    }

    /// <inheritdoc cref="Actors.Crowds.TurnOf"/>
    Task<IDisposable>? TurnOf(Attempt first) => null;

    Task<int> UpdateAsync(string name, XmlExpression statement, CancellationToken cancellationToken, TransactionOptions? options = null) =>
        Retry.TransactionAsync(this, async transaction => await (await transaction.OpenAsync(name).ConfigureAwait(false)).UpdateAsync(statement, cancellationToken).ConfigureAwait(false), options, cancellationToken);

    /// <summary>Gives the number of the patch's operations, if that is known.</summary>
    async Task<int?> PatchAsync(string name, PatchSource patch, CancellationToken cancellationToken, TransactionOptions? options = null)
    {
        var parsed = patch.Parse(Limits, cancellationToken);
        async Task ApplyAsync(XmlTransaction transaction) => await (await transaction.OpenAsync(name, cancellationToken).ConfigureAwait(false)).PatchAsync(parsed, cancellationToken).ConfigureAwait(false);
        await Retry.TransactionAsync(this, ApplyAsync, options, cancellationToken).ConfigureAwait(false);
        return parsed.Root!.Elements().Count();
    }

    Task DropAsync(string name, TransactionOptions? options, CancellationToken cancellationToken) => Retry.TransactionAsync(this, transaction => transaction.DropAsync(name), options, cancellationToken);

    Task<long> SaveAsync(string name, SaveRequest request, CancellationToken cancellationToken) => new Saver(this, name, request.Options, cancellationToken).SaveAsync(request);

    Task<long> RevertAsync(string name, long version, TransactionOptions? options, CancellationToken cancellationToken) => new Saver(this, name, options, cancellationToken).RevertAsync(version);

    Task<long> UndoAsync(string name, long version, TransactionOptions? options, CancellationToken cancellationToken) => new Saver(this, name, options, cancellationToken).UndoAsync(version);

    Task<XmlDifference> DiffAsync(string name, long from, long? to, CancellationToken cancellationToken) => Comparisons.OfVersionsAsync(this, name, from, to, cancellationToken);

    Task<long> RenameAsync(string name, string newName, TransactionOptions? options, CancellationToken cancellationToken) => Successors.RenameAsync(this, name, newName, options, cancellationToken);

    Task<long> SetSchemaAsync(string name, ImportOptions options, CancellationToken cancellationToken) => Successors.SetSchemaAsync(this, name, options, cancellationToken);
}

/// <summary>What stands behind an <see cref="XmlTransaction"/>: one attempt.</summary>
internal interface ITransactionBackend
{
    Task<StoredNode> OpenAsync(string name, CancellationToken cancellationToken);

    Task<long?> LockDocumentAsync(string name, CancellationToken cancellationToken);

    long? CommittedVersion(string name);

    Task ImportAsync(string name, ImportSource source, ImportOptions options, CancellationToken cancellationToken);

    Task ExportAsync(string name, Stream output, ExportOptions? options, CancellationToken cancellationToken);

    Task DropAsync(string name, CancellationToken cancellationToken);

    Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken);

    Task CommitAsync(CancellationToken cancellationToken);

    /// <summary>Does nothing once the transaction has ended. It also ends a call that is waiting.</summary>
    Task RollbackAsync();

    /// <summary>Frees what the transaction holds while its closure may still be running.</summary>
    void Cancel();

    /// <summary>
    /// Ends what a closure has left open. If the closure returned, that is a commit. If it threw, the changes go, but only once
    /// all that it saw is known to be durable: otherwise this throws the abort, as the exception may come of a state that never was.
    /// </summary>
    Task ConcludeAsync(bool threw, CancellationToken cancellationToken);
}

/// <summary>What stands behind a <see cref="StoredNode"/>: a transaction's part in one place, or a cooperative step.</summary>
internal interface INodeBackend
{
    ValueTask<T> CallAsync<T>(StoredNode node, NodeCall<T> call, CancellationToken cancellationToken);
}

/// <summary>What stands behind a <see cref="CooperativeTransaction"/>.</summary>
internal interface IWorkBackend : IAsyncDisposable
{
    OutagePolicy Outages { get; }

    /// <summary>One attempt. If another step keeps it out, it throws once that is worth trying again.</summary>
    Task<StepId> StepOnceAsync(Func<StoredNode, Task> step, CancellationToken cancellationToken);

    Task<IReadOnlyList<StepId>> UndoAsync(StepId step, XmlExpression? part, bool onlyPreview, CancellationToken cancellationToken);

    Task<WorkStatus> GetStatusAsync(CancellationToken cancellationToken);

    Task CommitAsync(CancellationToken cancellationToken);

    Task AbortAsync(CancellationToken cancellationToken);
}
