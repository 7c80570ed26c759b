namespace ActorXml.Cluster;

/// <summary>An author's handle in a cluster. The work itself is in the partition's log, so the handle outlives a failover.</summary>
internal sealed class ClusterWork(ClusterNode node, string document, string author, Action<UndoNotice> notify) : IWorkBackend
{
    private readonly WorkKey _key = new(Random.Shared.NextInt64(), document, author);
    private readonly int _partition = node.PartitionOf(document);
    private volatile WorkStatus? _outcome;
    private volatile bool _disposed;

    /// <summary>An author is at work all day, and a step is given more time than a transaction.</summary>
    public OutagePolicy Outages => node.Outages with { Patience = node.Options.CallTimeout * 1.5 };

    private bool HasEnded => _disposed || _outcome is not null;

    public async Task<IWorkBackend> JoinAsync(CancellationToken cancellationToken)
    {
        try
        {
            await CallAsync(new JoinAuthor(_key), cancellationToken).ConfigureAwait(false);
        }
        catch
        {
            await DisposeAsync().ConfigureAwait(false);
            throw;
        }

        _ = ListenAsync();
        return this;
    }

    public async Task<StepId> StepOnceAsync(Func<StoredNode, Task> step, CancellationToken cancellationToken)
    {
        node.ThrowIfStopped();
        ThrowIfEnded();
        var branch = node.Begin(_partition, new(Random.Shared.NextInt64(), Attempt.Only(), IsFirst: true, node.StoreOptions.Protocol, Options: null), null);
        try
        {
            await step(await branch.AskAsync(new OpenStep(_key), cancellationToken).ConfigureAwait(false)).ConfigureAwait(false);
            cancellationToken.ThrowIfCancellationRequested();
        }
        catch (Exception error)
        {
            if (error is OperationCanceledException or TransactionAbortedException { Reason: not AbortReason.Conflict })
                await ((Task)branch.AskAsync(new Rollback(), default)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            else
                await branch.AskAsync(new Withdraw(), default).ConfigureAwait(false);
            throw;
        }

        return await branch.AskAsync(new CommitStep(), default).ConfigureAwait(false);
    }

    public async Task<IReadOnlyList<StepId>> UndoAsync(StepId step, XmlExpression? part, bool onlyPreview, CancellationToken cancellationToken)
    {
        await CallAsync(new JoinAuthor(_key), cancellationToken).ConfigureAwait(false);
        return await node.CallOnceAsync(_partition, new UndoWork(_key, step, part, onlyPreview), writes: !onlyPreview).ConfigureAwait(false);
    }

    public async Task<WorkStatus> GetStatusAsync(CancellationToken cancellationToken) => _outcome ?? await CallAsync(new FetchStatus(_key), cancellationToken).ConfigureAwait(false);

    public Task CommitAsync(CancellationToken cancellationToken) => _outcome?.State switch
    {
        WorkState.Committed => Task.CompletedTask,
        WorkState.Aborted => Task.FromException(Failure.WorkAborted(author)),
        _ => EndAsync(WorkState.Committed, cancellationToken),
    };

    public Task AbortAsync(CancellationToken cancellationToken) => _outcome?.State == WorkState.Aborted ? Task.CompletedTask : EndAsync(WorkState.Aborted, cancellationToken);

    public async ValueTask DisposeAsync()
    {
        _disposed = true;
        await ((Task)node.CallOnceAsync(_partition, new EndLease(_key.Lease))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>The completion may be in the log when its partition goes, and the work then commits by itself. So that failure is never called an abort.</summary>
    private async Task EndAsync(WorkState outcome, CancellationToken cancellationToken)
    {
        await CallAsync(new JoinAuthor(_key), cancellationToken).ConfigureAwait(false);
        try
        {
            await node.CallOnceAsync(_partition, new EndWork(_key, outcome)).WaitAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (TransactionAbortedException abort) when (abort.Reason == AbortReason.Unavailable)
        {
            throw new CommitUnknownException($"{abort.Detail}; the work's status tells whether it is still open");
        }

        _outcome = new(outcome, [], [], []);
    }

    private Task<T> CallAsync<T>(PartitionCall<T> call, CancellationToken cancellationToken)
    {
        ThrowIfEnded();
        return node.CallAsync(_partition, call, cancellationToken);
    }

    private void ThrowIfEnded()
    {
        if (HasEnded)
            throw Failure.WorkEnded(author);
    }

    /// <summary>Fetches notices, which also keeps the handle's lease.</summary>
    private async Task ListenAsync()
    {
        while (!HasEnded && !node.HasStopped)
        {
            var asked = node.CallOnceAsync(_partition, new FetchNotices(_key));
            await ((Task)asked).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (asked.IsCompletedSuccessfully && await asked.ConfigureAwait(false) is { } notices)
                notices.ToList().ForEach(notice => _ = Task.Run(() => notify(notice)));
            else
                await Task.Delay(Partition.PollTime).ConfigureAwait(false);
        }
    }
}
