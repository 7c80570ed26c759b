namespace ActorXml.Cluster;

/// <summary>An ordinary feed that a watcher on any node pulls from in batches.</summary>
internal sealed class HostedFeed : IAsyncDisposable
{
    private const int MaxBatch = 256;

    private readonly CancellationTokenSource _stop = new();
    private readonly IAsyncEnumerator<XmlChange> _changes;
    private Task<bool>? _next;

    private HostedFeed(IAsyncEnumerable<XmlChange> changes) => _changes = changes.GetAsyncEnumerator(_stop.Token);

    /// <summary>The next changes, none if there were none for a while, or null at the end.</summary>
    public static async Task<List<XmlChange>?> CallAsync(Tenure tenure, object?[] call)
    {
        var feed = await tenure.Leases.UseAsync(
            call.At<long>(0),
            () => Task.FromResult(new HostedFeed(tenure.Store.ChangesAsync(call.At<string>(1), call.At<long?>(2), call.At<XmlExpression?>(3), call.At<bool>(4), default)))).ConfigureAwait(false);
        return await tenure.ReadAsync(feed.NextAsync).ConfigureAwait(false);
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
