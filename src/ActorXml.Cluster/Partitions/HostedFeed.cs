namespace ActorXml.Cluster;

/// <summary>An ordinary feed that a watcher on any node pulls from in batches.</summary>
internal sealed class HostedFeed : IAsyncDisposable
{
    private const int MaxPieces = 256;

    private readonly CancellationTokenSource _stop = new();
    private readonly IAsyncEnumerator<XmlChange> _changes;
    private Task<bool>? _next;

    // Of the change that is being sent.
    private IEnumerator<ChangePiece>? _pieces;

    private HostedFeed(IAsyncEnumerable<XmlChange> changes) => _changes = changes.GetAsyncEnumerator(_stop.Token);

    public static async Task<List<ChangePiece>?> CallAsync(PartitionEpoch epoch, FetchChanges call)
    {
        // The name may be one that a commit across partitions is just giving to its document.
        if (call.Request.Name is not null && !epoch.Leases.Holds(call.Lease))
            await epoch.AwaitVotesAsync().ConfigureAwait(false);
        var feed = await epoch.Leases.UseAsync(call.Lease, () => Task.FromResult(new HostedFeed(epoch.Store.ChangesUnderOneName(call.Request)))).ConfigureAwait(false);
        return await epoch.ReadAsync(feed.NextAsync).ConfigureAwait(false);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync().ConfigureAwait(false);
        await (_next ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _changes.DisposeAsync().ConfigureAwait(false);
        _stop.Dispose();
    }

    private async Task<List<ChangePiece>?> NextAsync()
    {
        _next ??= _changes.MoveNextAsync().AsTask();
        await ((Task)_next).WaitAsync(Partition.PollTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (_next.IsCompleted && !await _next.ConfigureAwait(false))
            return null;
        List<ChangePiece> batch = [];
        for (long size = 0; size < Batch.TargetSize && batch.Count < MaxPieces && TakeReadyPiece() is { } piece; size += piece.Size)
            batch.Add(piece);
        return batch;
    }

    /// <summary>The feed moves on only after a change's last piece.</summary>
    private ChangePiece? TakeReadyPiece()
    {
        if (_next is not { IsCompletedSuccessfully: true, Result: true })
            return null;
        _pieces ??= ChangePiece.AllOf(_changes.Current).GetEnumerator();
        _pieces.MoveNext();
        var piece = _pieces.Current;
        if (piece.IsLast)
        {
            _pieces = null;
            _next = _changes.MoveNextAsync().AsTask();
        }

        return piece;
    }
}
