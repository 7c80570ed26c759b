using System.Collections.Immutable;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using ActorXml.Core.Transactions;
using ActorXml.Transactions;

namespace ActorXml.Cluster;

/// <summary>What an <see cref="XmlStore"/> does in a cluster.</summary>
internal sealed class ClusterStore(ClusterNode node) : IStoreBackend
{
    /// <summary>A watcher outlasts a failover, though not an outage that goes on.</summary>
    private static readonly TimeSpan WatchersPatience = TimeSpan.FromSeconds(45);

    private readonly long _salt = Random.Shared.NextInt64();

    public ClusterNode Node => node;

    public XmlLimits Limits => node.StoreOptions.Limits;

    public async Task<XmlTransaction> BeginAsync(TransactionOptions options, CancellationToken cancellationToken)
    {
        node.ThrowIfStopped();
        var transaction = new ClusterTransaction(node, options, null);
        try
        {
            await (options.Declared is null ? Task.CompletedTask : transaction.DeclareAsync(cancellationToken)).ConfigureAwait(false);
            return new(transaction);
        }
        catch
        {
            await transaction.RollbackAsync().ConfigureAwait(false);
            throw;
        }
    }

    public Task<T> RunAsync<T>(Func<XmlTransaction, Task<T>> work, TransactionOptions options, CancellationToken cancellationToken) =>
        RunAsync(attempt => work(new(attempt)), (work.Target as WithoutResult)?.Work ?? (Delegate)work, options, cancellationToken);

    /// <param name="work">One attempt.</param>
    /// <param name="closure">The caller's code behind it, if any.</param>
    /// <param name="options">The caller's options.</param>
    /// <param name="cancellationToken">Aborts the attempt, and ends the retries.</param>
    public async Task<T> RunAsync<T>(Func<ClusterTransaction, Task<T>> work, Delegate? closure, TransactionOptions options, CancellationToken cancellationToken)
    {
        long? failingSince = null;
        var origin = closure is null ? default : (Random.Shared.NextInt64() | 1, _salt ^ closure.Method.GetHashCode());
        for (ClusterTransaction? attempt = null; ;)
        {
            cancellationToken.ThrowIfCancellationRequested();
            long began = Stopwatch.GetTimestamp();
            attempt = new(node, options, attempt) { Origin = origin };
            try
            {
                return await RunOnceAsync(attempt, work, options, cancellationToken).ConfigureAwait(false);
            }
            catch (TransactionAbortedException abort)
            {
                cancellationToken.ThrowIfCancellationRequested();
                bool lost = Retry.LostToAnother(abort);
                failingSince = lost ? null : failingSince ?? began;
                if (attempt.Losses + 1 >= options.MaxAttempts || !(lost || (abort.Reason == AbortReason.Unavailable && node.MayRetry(failingSince!.Value))))
                    throw;
                await (lost ? Retry.PauseAsync(attempt.Losses + 1, cancellationToken) : ClusterNode.PauseAsync(cancellationToken)).ConfigureAwait(false);
            }
        }
    }

    /// <summary>An earlier version stands alone, as in an embedded store.</summary>
    public async Task<XmlSnapshot> ReadAsync(string name, long? version, CancellationToken cancellationToken)
    {
        var snapshot = await SnapshotAsync(name, version, afterVotes: false, cancellationToken).ConfigureAwait(false);
        snapshot.Reach = version is null ? new SnapshotReach(this, name, snapshot.State) : null;
        return snapshot;
    }

    /// <summary>Of a document on another node it is a copy of the group, for which only what has changed is fetched.</summary>
    public Task<XmlSnapshot> SnapshotAsync(string name, long? version, bool afterVotes, CancellationToken cancellationToken) => node.PersistAsync(
        async () =>
        {
            int partition = node.PartitionOf(name);
            if (node.Local(partition) is { } here)
                return await (await here.TenureAsync().ConfigureAwait(false)).SnapshotAsync(name, version, afterVotes, cancellationToken).ConfigureAwait(false);
            var known = version is null ? node.Copies.GroupOf(name) : [];
            object?[] arguments = [name, version, afterVotes, Shapes.Flatten(known.Select(copy => KeyValuePair.Create(copy.Key, copy.Value.Version)))];
            var updates = await node.CallOnceAsync(partition, Operation.Snapshot, arguments).WaitAsync(cancellationToken).ConfigureAwait(false);
            var group = updates.All<DocumentUpdate>().ToImmutableDictionary(update => update.Name, update => Copies.Updated(known, update));
            if (version is null)
                node.Copies.Keep(name, group);
            return new XmlSnapshot(node.Queries, node.Protocol, name, StoreState.Of(0, group.Select(copy => KeyValuePair.Create(copy.Key, new StoredDocument(0, copy.Value.Version, () => copy.Value.Content)))));
        },
        cancellationToken);

    /// <summary>The versions in these documents' groups, or else of all documents, once each partition's open votes are settled.</summary>
    public async Task<Dictionary<string, long>> VersionsAsync(IEnumerable<string>? names, CancellationToken cancellationToken)
    {
        var groups = names?.Select(Placement.GroupOf).Distinct().ToLookup(node.PartitionOf);
        var answers = node.Partitions.Where(partition => groups?.Contains(partition) != false).Select(partition => node.CallAsync(partition, Operation.Versions, [groups?[partition]], cancellationToken));
        return (await Task.WhenAll(answers).ConfigureAwait(false)).SelectMany(Shapes.Pairs<long>).ToDictionary();
    }

    public Task WithBackupSourceAsync(Func<BackupSource, Task> write, CancellationToken cancellationToken) => ClusterBackup.RunAsync(this, write, cancellationToken);

    public async Task<long> SizeOfAsync(string name, CancellationToken cancellationToken) => (long)(await node.CallAsync(node.PartitionOf(name), Operation.Size, [name], cancellationToken).ConfigureAwait(false))!;

    public async IAsyncEnumerable<XmlChange> ChangesAsync(string name, long? afterVersion, XmlExpression? path, bool follow, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var (partition, lease, answered) = (node.PartitionOf(name), Random.Shared.NextInt64(), (long?)null);
        try
        {
            while (true)
            {
                object? batch;
                try
                {
                    node.ThrowIfStopped();
                    batch = await node.CallOnceAsync(partition, Operation.Changes, [lease, name, afterVersion, path, follow]).WaitAsync(cancellationToken).ConfigureAwait(false);
                }
                catch (TransactionAbortedException abort) when (abort.Reason == AbortReason.Unavailable && Stopwatch.GetElapsedTime(answered ??= Stopwatch.GetTimestamp()) < (follow ? WatchersPatience : node.Options.VoteTimeout))
                {
                    // The lost answer may have held changes, so the feed begins again after the last that arrived.
                    lease = Random.Shared.NextInt64();
                    await ClusterNode.PauseAsync(cancellationToken).ConfigureAwait(false);
                    continue;
                }

                if (batch is null)
                    yield break;
                answered = null;
                foreach (var change in batch.All<XmlChange>())
                {
                    afterVersion = change.Version;
                    yield return change;
                }
            }
        }
        finally
        {
            _ = node.CallOnceAsync(partition, Operation.EndLease, [lease]);
        }
    }

    public async Task<CooperativeTransaction> CooperateAsync(string name, string author, CancellationToken cancellationToken)
    {
        ClusterWork work = null!;
        var handle = new CooperativeTransaction(name, author, notify => work = new(node, name, author, notify));
        await work.JoinAsync(cancellationToken).ConfigureAwait(false);
        return handle;
    }

    public async Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken) =>
        [.. (await AskEachAsync<string>(Operation.Names, cancellationToken).ConfigureAwait(false)).Order(StringComparer.Ordinal)];

    public async Task<IReadOnlyList<string>> CheckAsync(CancellationToken cancellationToken) => [.. await AskEachAsync<string>(Operation.Check, cancellationToken).ConfigureAwait(false)];

    /// <summary>A transaction is listed once for each partition that it has touched.</summary>
    public async Task<IReadOnlyList<RunningTransaction>> ListTransactionsAsync(CancellationToken cancellationToken) =>
        [.. await AskEachAsync<RunningTransaction>(Operation.Transactions, cancellationToken).ConfigureAwait(false)];

    /// <summary>The partitions belong to the actor system, which hands them over when it shuts down.</summary>
    public ValueTask DisposeAsync() => default;

    private static async Task<T> RunOnceAsync<T>(ClusterTransaction attempt, Func<ClusterTransaction, Task<T>> work, TransactionOptions options, CancellationToken cancellationToken)
    {
        using var cancellation = cancellationToken.UnsafeRegister(static attempt => ((ClusterTransaction)attempt!).Cancel(), attempt);
        try
        {
            T result;
            if (options.Declared is not null)
                await attempt.DeclareAsync(cancellationToken).ConfigureAwait(false);
            try
            {
                result = await work(attempt).ConfigureAwait(false);
            }
            catch (Exception error) when (error is not (TransactionAbortedException or OperationCanceledException))
            {
                cancellationToken.ThrowIfCancellationRequested();
                attempt.ThrowIfCallsWereDropped();
                await attempt.WithdrawAsync().ConfigureAwait(false);
                throw;
            }

            cancellationToken.ThrowIfCancellationRequested();
            attempt.ThrowIfCallsWereDropped();
            if (!attempt.HasEnded)
                await attempt.CommitAsync(cancellationToken).ConfigureAwait(false);
            return result;
        }
        finally
        {
            await attempt.RollbackAsync().ConfigureAwait(false);
        }
    }

    private async Task<IEnumerable<T>> AskEachAsync<T>(Operation operation, CancellationToken cancellationToken) =>
        (await Task.WhenAll(node.Partitions.Select(partition => node.CallAsync(partition, operation, [], cancellationToken))).ConfigureAwait(false)).SelectMany(answer => answer.All<T>());
}
