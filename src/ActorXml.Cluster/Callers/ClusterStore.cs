using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using ActorXml.Core.Transactions;
using ActorXml.Transactions;

namespace ActorXml.Cluster;

/// <summary>What an <see cref="XmlStore"/> does in a cluster.</summary>
internal sealed class ClusterStore(ClusterNode node) : IStoreBackend
{
    private const int MaxCachedGroups = 16;

    /// <summary>A watcher outlasts a failover, though not an outage that goes on.</summary>
    private static readonly TimeSpan WatchersPatience = TimeSpan.FromSeconds(45);

    private readonly ConcurrentDictionary<string, NamedDocument[]> _copies = new();

    public ClusterNode Node => node;

    public XmlLimits Limits => node.StoreOptions.Limits;

    public XmlTransaction Begin(TransactionOptions options) => new(new ClusterTransaction(node, options, null));

    public async Task<T> RunAsync<T>(Func<XmlTransaction, Task<T>> work, TransactionOptions options, CancellationToken cancellationToken)
    {
        long? failingSince = null;
        for (ClusterTransaction? attempt = null; ;)
        {
            cancellationToken.ThrowIfCancellationRequested();
            long began = Stopwatch.GetTimestamp();
            attempt = new(node, options, attempt);
            try
            {
                return await RunOnceAsync(attempt, work, cancellationToken).ConfigureAwait(false);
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

    /// <summary>Of a document on another node it is a copy, which is fetched again only when the version has changed.</summary>
    public Task<XmlSnapshot> ReadAsync(string name, long? version, CancellationToken cancellationToken) => node.PersistAsync(
        async () =>
        {
            int partition = node.PartitionOf(name);
            if (node.Local(partition) is { } here)
                return await (await here.TenureAsync().ConfigureAwait(false)).SnapshotAsync(name, version, cancellationToken).ConfigureAwait(false);
            string key = Placement.GroupOf(name);
            var group = version is null ? _copies.GetValueOrDefault(key, []) : [];
            if (await node.CallOnceAsync(partition, Operation.Snapshot, [name, version, group.Select(known => known.Version)]).WaitAsync(cancellationToken).ConfigureAwait(false) is { } fresh)
                group = [.. fresh.All<NamedDocument>()];
            if (_copies.Count > MaxCachedGroups)
                _copies.Clear();
            if (version is null)
                _copies[key] = group;
            return new XmlSnapshot(node.Queries, name, StoreState.Of(0, group.Select(copy => KeyValuePair.Create(copy.Name, new StoredDocument(0, copy.Version, () => copy.Content)))));
        },
        cancellationToken);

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

    private static async Task<T> RunOnceAsync<T>(ClusterTransaction attempt, Func<XmlTransaction, Task<T>> work, CancellationToken cancellationToken)
    {
        using var cancellation = cancellationToken.UnsafeRegister(static attempt => ((ClusterTransaction)attempt!).Cancel(), attempt);
        try
        {
            T result;
            try
            {
                result = await work(new XmlTransaction(attempt)).ConfigureAwait(false);
            }
            catch (Exception error) when (error is not (TransactionAbortedException or OperationCanceledException))
            {
                cancellationToken.ThrowIfCancellationRequested();
                await attempt.WithdrawAsync().ConfigureAwait(false);
                throw;
            }

            cancellationToken.ThrowIfCancellationRequested();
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
