// Calls that overlap must act as if they took turns. Each branch sees to that for its own calls, so calls to different
// partitions still run side by side. Two things reach over all branches and need more. A spanning call reads and later
// writes, so other calls on nodes wait at a gate meanwhile. A commit asks which branches wrote, so earlier calls end first.

using System.Diagnostics.CodeAnalysis;

namespace ActorXml.Cluster;

[SuppressMessage("Design", "CA1001", Justification = "A SemaphoreSlim holds no resource unless its wait handle is asked for.")]
internal sealed partial class ClusterTransaction
{
    // The turns of the branches whose nodes have been called.
    private readonly List<SemaphoreSlim> _turns = new(2);

    // Null until the first spanning call.
    private SemaphoreSlim? _gate;

    // Calls that name a document. They are followed as tasks, since their branch may not have begun yet.
    private Task _namedCalls = Task.CompletedTask;

    /// <summary>Runs an expression that is out of one partition's reach.</summary>
    public async Task<T> SpanAsync<T>(StoredNode context, QueryCall<T> call, CancellationToken cancellationToken)
    {
        using var cancellation = CancelOn(cancellationToken);
        Task entered;
        lock (_branches)
            entered = (_gate ??= new(1)).WaitAsync(CancellationToken.None);
        await entered.ConfigureAwait(false);
        try
        {
            return await new SpanningCall(this, node.Queries, cancellationToken).RunAsync(context, call).ConfigureAwait(false);
        }
        catch (TransactionAbortedException) when (cancellationToken.IsCancellationRequested)
        {
            throw new OperationCanceledException(cancellationToken);
        }
        finally
        {
            _gate.Release();
        }
    }

    /// <summary>Takes a branch's turn for a call on a node, behind any spanning call that is running.</summary>
    public Task TakeTurnAsync(SemaphoreSlim turn, CancellationToken cancellationToken)
    {
        lock (_branches)
        {
            if (_ended)
                throw Failure.TransactionEnded();
            if (!_turns.Contains(turn))
                _turns.Add(turn);
            return QueueFor(turn, cancellationToken);
        }
    }

    private Task QueueFor(SemaphoreSlim turn, CancellationToken cancellationToken)
    {
        async Task PassGateAsync(SemaphoreSlim gate)
        {
            using var cancellation = CancelOn(cancellationToken);
            await gate.WaitAsync(CancellationToken.None).ConfigureAwait(false);
            var taken = turn.WaitAsync(CancellationToken.None);
            gate.Release();
            await taken.ConfigureAwait(false);
        }

        return _gate is null ? turn.WaitAsync(CancellationToken.None) : PassGateAsync(_gate);
    }

    /// <summary>A call may be waiting behind one in another branch, which only the whole transaction's abort sets free.</summary>
    private CancellationTokenRegistration CancelOn(CancellationToken cancellationToken) => cancellationToken.UnsafeRegister(static transaction => ((ClusterTransaction)transaction!).Cancel(), this);

    private Task<T> CallAsync<T>(string name, BranchCall<T> call, CancellationToken cancellationToken)
    {
        var (partition, ended) = (node.PartitionOf(name), new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
        async Task<T> FollowAsync()
        {
            try
            {
                return await BranchIn(partition).AskAsync(call, cancellationToken).ConfigureAwait(false);
            }
            finally
            {
                ended.SetResult();
            }
        }

        lock (_branches)
            _namedCalls = _namedCalls.IsCompleted ? ended.Task : Task.WhenAll(_namedCalls, ended.Task);
        return FollowAsync();
    }

    /// <summary>Like <see cref="End"/>, once no call is running. The second wait is for those that began during the first.</summary>
    private async ValueTask<Branch[]?> EndInTurnAsync(CancellationToken cancellationToken)
    {
        using var cancellation = CancelOn(cancellationToken);
        await AwaitEarlierCallsAsync().ConfigureAwait(false);
        if (End() is not { } branches)
            return null;
        await AwaitEarlierCallsAsync().ConfigureAwait(false);
        if (!_isCancelled)
            return branches;
        await TellAllAsync(branches, new Rollback()).ConfigureAwait(false);
        cancellationToken.ThrowIfCancellationRequested();
        throw Failure.Cancelled();
    }

    private async Task AwaitEarlierCallsAsync()
    {
        await _namedCalls.ConfigureAwait(false);
        for (int index = 0; ; index++)
        {
            SemaphoreSlim turn;
            Task taken;
            lock (_branches)
            {
                if (index == _turns.Count)
                    return;
                taken = QueueFor(turn = _turns[index], default);
            }

            await taken.ConfigureAwait(false);
            turn.Release();
        }
    }
}
