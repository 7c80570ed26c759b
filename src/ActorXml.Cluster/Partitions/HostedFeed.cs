namespace ActorXml.Cluster;

/// <summary>An ordinary feed that a watcher on any node pulls from in batches.</summary>
internal sealed class HostedFeed : IAsyncDisposable
{
    private const int MaxBatch = 256;

    private readonly CancellationTokenSource _stop = new();
    private readonly IAsyncEnumerator<XmlChange> _changes;
    private Task<bool>? _next;

    private HostedFeed(IAsyncEnumerable<XmlChange> changes) => _changes = changes.GetAsyncEnumerator(_stop.Token);

    public static async Task<List<XmlChange>?> CallAsync(PartitionEpoch epoch, FetchChanges call)
    {
        var feed = await epoch.Leases.UseAsync(call.Lease, () => Task.FromResult(new HostedFeed(epoch.Store.ChangesAsync(call.Name, call.AfterVersion, call.Path, call.Follow, default)))).ConfigureAwait(false);
        return await epoch.ReadAsync(feed.NextAsync).ConfigureAwait(false);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync().ConfigureAwait(false);
        await (_next ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _changes.DisposeAsync().ConfigureAwait(false);
        _stop.Dispose();
    }

    private async Task<List<XmlChange>?> NextAsync()
    {
        _next ??= _changes.MoveNextAsync().AsTask();
        await ((Task)_next).WaitAsync(Partition.PollTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (_next.IsCompleted && !await _next.ConfigureAwait(false))
            return null;
        List<XmlChange> batch = [];
        for (; batch.Count < MaxBatch && _next.IsCompletedSuccessfully && await _next.ConfigureAwait(false); _next = _changes.MoveNextAsync().AsTask())
            batch.Add(_changes.Current);
        return batch;
    }
}
