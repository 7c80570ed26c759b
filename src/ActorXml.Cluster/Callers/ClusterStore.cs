using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Cluster;

/// <summary>What an <see cref="XmlStore"/> does in a cluster.</summary>
internal sealed class ClusterStore(ClusterNode node) : IStoreBackend
{
    public ClusterNode Node => node;

    public XmlLimits Limits => node.StoreOptions.Limits;

    public OutagePolicy Outages => node.Outages;

    public async ValueTask<ITransactionBackend> BeginAsync(TransactionOptions options, Attempt attempt, CancellationToken cancellationToken)
    {
        await node.RequireServingAsync(cancellationToken).ConfigureAwait(false);
        var transaction = new ClusterTransaction(node, options, attempt);
        try
        {
            await transaction.DeclareAsync(cancellationToken).ConfigureAwait(false);
            return transaction;
        }
        catch
        {
            await transaction.RollbackAsync().ConfigureAwait(false);
            throw;
        }
    }

    public async Task<DocumentSnapshot> ReadAsync(string name, long? version, CancellationToken cancellationToken)
    {
        var group = await ReadGroupAsync(name, version, afterVotes: false, cancellationToken).ConfigureAwait(false);
        return group is RemoteSnapshot ? group : Reaching(group, version);
    }

    /// <summary>Lets the queries of a partition's snapshot reach the whole cluster.</summary>
    public DocumentSnapshot Reaching(DocumentSnapshot group, long? version) => version is { } commit ? new EarlierSnapshot(this, group, commit) : new ClusterSnapshot(this, group);

    /// <summary>Of a document on another node it stays there, unless little has to be fetched to have a copy of the group.</summary>
    public Task<DocumentSnapshot> ReadGroupAsync(string name, long? version, bool afterVotes, CancellationToken cancellationToken) => Retry.RunAsync(
        async _ =>
        {
            await node.RequireServingAsync(cancellationToken).ConfigureAwait(false);
            int partition = node.PartitionOf(name);
            if (node.Local(partition) is { } here)
                return await (await here.EpochAsync().ConfigureAwait(false)).SnapshotAsync(name, version, afterVotes, cancellationToken).ConfigureAwait(false);
            var known = version is null ? node.Copies.GroupOf(name) : [];
            var fetch = new FetchSnapshot(Random.Shared.NextInt64(), name, version, afterVotes, [.. known.Select(copy => new NamedVersion(copy.Key, copy.Value.Version))]);
            object answer = await node.CallOnceAsync(partition, fetch).WaitAsync(cancellationToken).ConfigureAwait(false);
            if (answer is SnapshotKey key)
                return new RemoteSnapshot(node, key);
            var group = await Copies.DownloadAsync(node, partition, fetch.Lease, (Batch)answer, known, cancellationToken).ConfigureAwait(false);
            if (version is null)
                node.Copies.Keep(name, group);
            return new(node.Queries, node.Protocol, name, StoreState.Of(0, group.Select(copy => KeyValuePair.Create(copy.Key, new StoredDocument(0, copy.Value.Version, () => copy.Value.Content)))));
        },
        Outages,
        cancellationToken);

    /// <summary>The versions in these documents' groups, or else of all documents, once each partition's open votes are settled.</summary>
    public async Task<Dictionary<string, long>> VersionsAsync(IEnumerable<string>? names, CancellationToken cancellationToken)
    {
        var groups = names?.Select(Placement.GroupOf).Distinct().ToLookup(node.PartitionOf);
        var versions = await AskEachAsync(partition => groups?.Contains(partition) == false ? null : new ListVersions(groups?[partition].ToList()), cancellationToken).ConfigureAwait(false);
        return versions.ToDictionary(named => named.Name, named => named.Version);
    }

    public async Task ImportAsync(string name, ImportSource source, ImportOptions options, CancellationToken cancellationToken)
    {
        var document = new ArrivingDocument(await ParseAsync(node, name, source, options, cancellationToken).ConfigureAwait(false), options.Replace);
        await Retry.TransactionAsync(this, transaction => ((ClusterTransaction)transaction.Backend).InstallAsync(name, document, default), options.Transaction, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Builds an import on this node.</summary>
    public static async Task<DocumentVersion> ParseAsync(ClusterNode node, string name, ImportSource source, ImportOptions options, CancellationToken cancellationToken)
    {
        if (options.Replace)
            options = Importer.Replacing(options, await node.CallAsync(node.PartitionOf(name), new FetchSchema(name), cancellationToken).ConfigureAwait(false), node.StoreOptions.DiagnosticLog);
        return await Importer.ParseAsync(node.StoreOptions.Limits, name, source, options, cancellationToken).ConfigureAwait(false);
    }

    public Task WithBackupSourceAsync(Func<BackupSource, Task> write, CancellationToken cancellationToken) => ClusterBackup.RunAsync(this, write, cancellationToken);

    public Task<DocumentStats> StatsAsync(string name, CancellationToken cancellationToken) => node.CallAsync(node.PartitionOf(name), new FetchStats(name), cancellationToken);

    public IAsyncEnumerable<XmlChange> ChangesAsync(FeedRequest request, CancellationToken cancellationToken) => request.Name is null
        ? MergedFeed.ReadAsync(node, request, cancellationToken)
        : Renames.FollowAsync(request, next => ClusterFeed.ReadAsync(node, node.PartitionOf(next.Name!), next, default), cancellationToken);

    public Task<HistoryInfo> HistoryAsync(string name, int? keep, DateTimeOffset? before, CancellationToken cancellationToken) =>
        node.CallAsync(node.PartitionOf(name), new FetchHistoryInfo(name, keep, before), cancellationToken);

    public Task<long> VersionAtAsync(string name, DateTimeOffset time, CancellationToken cancellationToken) => node.CallAsync(node.PartitionOf(name), new FetchVersionAt(name, time), cancellationToken);

    public Task<DateTimeOffset> TimeOfAsync(string name, long version, CancellationToken cancellationToken) => node.CallAsync(node.PartitionOf(name), new FetchTimeOf(name, version), cancellationToken);

    public bool ShareVersions(string name, string other) => node.PartitionOf(name) == node.PartitionOf(other);

    public Task<IWorkBackend> CooperateAsync(string name, string author, Action<UndoNotice> notify, CancellationToken cancellationToken) =>
        new ClusterWork(node, name, author, notify).JoinAsync(cancellationToken);

    public async Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken) => [.. (await AskEachAsync(_ => new ListNames(), cancellationToken).ConfigureAwait(false)).Order(StringComparer.Ordinal)];

    public Task<IReadOnlyList<string>> CheckAsync(CancellationToken cancellationToken) => AskEachAsync(_ => new CheckPartition(), cancellationToken);

    /// <summary>A transaction is listed once for each partition that it has touched.</summary>
    public Task<IReadOnlyList<RunningTransaction>> ListTransactionsAsync(CancellationToken cancellationToken) => AskEachAsync(_ => new ListRunning(), cancellationToken);

    /// <summary>The partitions belong to the actor system, which hands them over when it shuts down.</summary>
    public ValueTask DisposeAsync() => default;

    /// <summary>Asks all partitions at once, except those for which there is no call, and joins their answers.</summary>
    private async Task<IReadOnlyList<T>> AskEachAsync<T>(Func<int, PartitionCall<IReadOnlyList<T>>?> callFor, CancellationToken cancellationToken)
    {
        var answers = from partition in node.Partitions let call = callFor(partition) where call is not null select node.CallAsync(partition, call, cancellationToken);
        return [.. (await Task.WhenAll(answers).ConfigureAwait(false)).SelectMany(answer => answer)];
    }
}
