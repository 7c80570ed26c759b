using ActorXml.Core.Documents;

namespace ActorXml.Cluster;

/// <summary>Keeps a snapshot alive in its partition for as long as it is reachable here, and makes the calls on it.</summary>
internal sealed class SnapshotLease : IDisposable
{
    private readonly ClusterNode _node;
    private readonly SnapshotKey _key;
    private readonly int _partition;

    // A timer stops once nothing refers to it, if its callback does not. So a snapshot that nobody disposes lapses too.
    private readonly Timer _renewal;
    private volatile DocumentVersion? _content;

    public SnapshotLease(ClusterNode node, SnapshotKey key)
    {
        (_node, _key, _partition) = (node, key, node.PartitionOf(key.Name));
        _renewal = new(Renew, (node, key), Partition.LeaseTime / 4, Partition.LeaseTime / 4);
    }

    /// <summary>Fetches the one document, or what has changed since this node's copy of it.</summary>
    public async Task<DocumentVersion> ContentAsync(CancellationToken cancellationToken) =>
        _content ??= await Retry.RunAsync(_ => DownloadAsync(cancellationToken), _node.Outages, cancellationToken, onlyOutages: true).ConfigureAwait(false);

    /// <summary>Until its first part has come, a query can be begun again.</summary>
    public Task<(long Query, QueryPart First)> BeginQueryAsync(QueryForm form, XmlExpression expression, CancellationToken cancellationToken) => Retry.RunAsync(
        async _ =>
        {
            long query = Random.Shared.NextInt64();
            try
            {
                return (query, await CallAsync(new RunQuery(_key, query, form, expression), cancellationToken).ConfigureAwait(false));
            }
            catch (Exception failure) when (failure is OperationCanceledException or TransactionAbortedException { Reason: AbortReason.Unavailable })
            {
                EndQuery(query);
                throw;
            }
        },
        _node.Outages,
        cancellationToken,
        onlyOutages: true);

    public Task<QueryPart> ContinueQueryAsync(long query, CancellationToken cancellationToken) => CallAsync(new FetchMoreOfQuery(_key.Lease, query), cancellationToken);

    public void EndQuery(long query) => _ = _node.CallOnceAsync(_partition, new EndQuery(_key.Lease, query));

    public void Dispose()
    {
        _renewal.Dispose();
        _ = _node.CallOnceAsync(_partition, new EndLease(_key.Lease));
    }

    private static void Renew(object? state)
    {
        var (node, key) = ((ClusterNode, SnapshotKey))state!;
        _ = node.CallOnceAsync(node.PartitionOf(key.Name), new KeepLease(key.Lease));
    }

    private Task<T> CallAsync<T>(PartitionCall<T> call, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        _node.ThrowIfStopped();
        return _node.CallOnceAsync(_partition, call).WaitAsync(cancellationToken);
    }

    private async Task<DocumentVersion> DownloadAsync(CancellationToken cancellationToken)
    {
        var known = _node.Copies.GroupOf(_key.Name);
        var fetch = new FetchHeld(_key, Random.Shared.NextInt64(), known.GetValueOrDefault(_key.Name)?.Version ?? 0);
        var first = await CallAsync(fetch, cancellationToken).ConfigureAwait(false);
        var copy = (await Copies.DownloadAsync(_node, _partition, fetch.Lease, first, known, cancellationToken).ConfigureAwait(false))[_key.Name];
        if (_key.GroupSize > 0)
            _node.Copies.Keep(_key.Name, copy);
        return copy.Content;
    }
}
