using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>One attempt at a cooperative step. Its closure here only hands out the document node, and waits for the caller's closure to end.</summary>
internal sealed class HostedStep(Partition partition, BranchStart start, IActorRef? caller) : Hosted(start, caller)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private readonly TaskCompletionSource _closureEnded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task<StepId> _step = Task.FromResult(default(StepId));
    private Task _released = Task.CompletedTask;

    public override BranchState State => BranchState.HasChanges;

    public override async Task<object?> CallAsync(Operation operation, object?[] arguments, CancellationToken cancellationToken = default)
    {
        if (operation == Operation.Node)
            return await HostedNodes.CallAsync(arguments, cancellationToken).ConfigureAwait(false);
        if (operation == Operation.Open)
            return await BeginAsync(arguments.At<WorkKey>(0), cancellationToken).ConfigureAwait(false);

        partition.Forget(Start.Transaction);
        var withdrawn = new ActorXmlException("The step's closure failed.");
        _ = operation == Operation.Commit ? _closureEnded.TrySetResult() : _closureEnded.TrySetException(withdrawn);
        try
        {
            return await _step.ConfigureAwait(false);
        }
        catch (TransactionAbortedException) when (operation != Operation.Rollback)
        {
            await _released.WaitAsync(Patience, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
        catch (ActorXmlException failure) when (failure == withdrawn)
        {
            await (await partition.TenureAsync().ConfigureAwait(false)).ConfirmAsync().ConfigureAwait(false);
            return null;
        }
    }

    private async Task<StoredNode> BeginAsync(WorkKey key, CancellationToken cancellationToken)
    {
        var seat = await HostedWork.OfAsync(await partition.TenureAsync().ConfigureAwait(false), key).WaitAsync(cancellationToken).ConfigureAwait(false);
        var document = new TaskCompletionSource<StoredNode>(TaskCreationOptions.RunContinuationsAsynchronously);
        _step = seat.Work.StepOnceAsync(
            node =>
            {
                document.SetResult(node);
                return _closureEnded.Task;
            },
            released => _released = released,
            cancellationToken);
        await (await Task.WhenAny(document.Task, _step).ConfigureAwait(false)).ConfigureAwait(false);
        return await document.Task.ConfigureAwait(false);
    }
}
