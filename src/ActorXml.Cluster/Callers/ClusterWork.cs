namespace ActorXml.Cluster;

/// <summary>An author's handle in a cluster. The work itself is in the partition's log, so the handle outlives a failover.</summary>
internal sealed class ClusterWork(ClusterNode node, string document, string author, Action<UndoNotice> notify) : IWorkBackend
{
    private readonly WorkKey _key = new(Random.Shared.NextInt64(), document, author);
    private readonly int _partition = node.PartitionOf(document);
    private volatile WorkStatus? _outcome;
    private volatile bool _disposed;

    private bool HasEnded => _disposed || _outcome is not null;

    public async Task JoinAsync(CancellationToken cancellationToken)
    {
        try
        {
            await CallAsync(WorkCall.Join, cancellationToken).ConfigureAwait(false);
        }
        catch
        {
            await DisposeAsync().ConfigureAwait(false);
            throw;
        }

        _ = ListenAsync();
    }

    public Task<StepId> StepOnceAsync(Func<StoredNode, Task> step, CancellationToken cancellationToken) => node.PersistAsync(
        async () =>
        {
            ThrowIfEnded();
            var branch = node.Begin(_partition, new(Random.Shared.NextInt64(), 0, 0, true, node.StoreOptions.Protocol, TransactionOptions.Default) { IsStep = true }, null);
            try
            {
                await step((StoredNode)(await branch.CallAsync(Operation.Open, [_key], cancellationToken).ConfigureAwait(false))!).ConfigureAwait(false);
                cancellationToken.ThrowIfCancellationRequested();
            }
            catch (Exception error)
            {
                bool gaveUp = error is OperationCanceledException or TransactionAbortedException { Reason: not AbortReason.Conflict };
                await ((Task)branch.CallAsync(gaveUp ? Operation.Rollback : Operation.Withdraw, [])).ConfigureAwait(gaveUp ? ConfigureAwaitOptions.SuppressThrowing : ConfigureAwaitOptions.None);
                throw;
            }

            return (StepId)(await branch.CallAsync(Operation.Commit, []).ConfigureAwait(false))!;
        },
        cancellationToken);

    public async Task<IReadOnlyList<StepId>> UndoAsync(StepId step, XmlExpression? part, bool onlyPreview, CancellationToken cancellationToken)
    {
        await CallAsync(WorkCall.Join, cancellationToken).ConfigureAwait(false);
        return [.. (await node.CallOnceAsync(_partition, Operation.Work, [_key, (int)WorkCall.Undo, step, part, onlyPreview], writes: !onlyPreview).ConfigureAwait(false)).All<StepId>()];
    }

    public async Task<WorkStatus> GetStatusAsync(CancellationToken cancellationToken) => _outcome ?? (WorkStatus)(await CallAsync(WorkCall.Status, cancellationToken).ConfigureAwait(false))!;

    public Task CommitAsync(CancellationToken cancellationToken) => _outcome?.State switch
    {
        WorkState.Committed => Task.CompletedTask,
        WorkState.Aborted => Task.FromException(new TransactionAbortedException(AbortReason.Cancelled, $"{author}'s work was aborted")),
        _ => EndAsync(WorkCall.Commit, WorkState.Committed, cancellationToken),
    };

    public Task AbortAsync(CancellationToken cancellationToken) => _outcome?.State == WorkState.Aborted ? Task.CompletedTask : EndAsync(WorkCall.Abort, WorkState.Aborted, cancellationToken);

    public async ValueTask DisposeAsync()
    {
        _disposed = true;
        await ((Task)node.CallOnceAsync(_partition, Operation.EndLease, [_key.Lease])).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>The completion may be in the log when its partition goes, and the work then commits by itself. So that failure is never called an abort.</summary>
    private async Task EndAsync(WorkCall call, WorkState outcome, CancellationToken cancellationToken)
    {
        await CallAsync(WorkCall.Join, cancellationToken).ConfigureAwait(false);
        try
        {
            await node.CallOnceAsync(_partition, Operation.Work, [_key, (int)call]).WaitAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (TransactionAbortedException abort) when (abort.Reason == AbortReason.Unavailable)
        {
            throw new CommitUnknownException($"{abort.Detail}; the work's status tells whether it is still open");
        }

        _outcome = new(outcome, [], [], []);
    }

    private Task<object?> CallAsync(WorkCall call, CancellationToken cancellationToken)
    {
        ThrowIfEnded();
        return node.CallAsync(_partition, Operation.Work, [_key, (int)call], cancellationToken);
    }

    private void ThrowIfEnded()
    {
        if (HasEnded)
            throw CooperativeTransaction.HasEnded(author);
    }

    /// <summary>Fetches notices, which also keeps the handle's lease.</summary>
    private async Task ListenAsync()
    {
        while (!HasEnded && !node.HasStopped)
        {
            var asked = node.CallOnceAsync(_partition, Operation.Work, [_key, (int)WorkCall.Notices]);
            await ((Task)asked).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (asked.IsCompletedSuccessfully && await asked.ConfigureAwait(false) is { } notices)
                notices.All<UndoNotice>().ToList().ForEach(notice => _ = Task.Run(() => notify(notice)));
            else
                await Task.Delay(Partition.PollTime).ConfigureAwait(false);
        }
    }
}
