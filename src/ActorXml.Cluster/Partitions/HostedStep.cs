using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>One attempt at a cooperative step. Its closure here only hands out the document node, and waits for the caller's closure to end.</summary>
internal sealed class HostedStep(Partition partition, BranchStart start, IActorRef? caller) : Hosted(start, caller)
{
    private readonly TaskCompletionSource _closureEnded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task<StepId> _step = Task.FromResult(default(StepId));

    public override BranchState State => BranchState.HasChanges;

    public override async Task<object?> CallAsync(BranchCall call, CancellationToken cancellationToken = default)
    {
        if (call is OnNode on)
            return await on.Call.MakeUntypedAsync(on.Node.Backend, on.Node, cancellationToken).ConfigureAwait(false);
        if (call is OpenStep open)
            return await BeginAsync(open.Key, cancellationToken).ConfigureAwait(false);

        partition.Forget(Start.Transaction);
        Exception failed = call is Rollback ? new OperationCanceledException() : new ActorXmlException("The step's closure failed.");
        _ = call is CommitStep ? _closureEnded.TrySetResult() : _closureEnded.TrySetException(failed);
        try
        {
            return await _step.ConfigureAwait(false);
        }
        catch (Exception failure) when (failure == failed)
        {
            if (call is Withdraw)
                await (await partition.EpochAsync().ConfigureAwait(false)).ConfirmAsync().ConfigureAwait(false);
            return null;
        }
    }

    private async Task<StoredNode> BeginAsync(WorkKey key, CancellationToken cancellationToken)
    {
        var hosted = await HostedWork.OfAsync(await partition.EpochAsync().ConfigureAwait(false), key).WaitAsync(cancellationToken).ConfigureAwait(false);
        var document = new TaskCompletionSource<StoredNode>(TaskCreationOptions.RunContinuationsAsynchronously);
        _step = hosted.Work.StepOnceAsync(
            node =>
            {
                document.SetResult(node);
                return _closureEnded.Task;
            },
            cancellationToken);
        await (await Task.WhenAny(document.Task, _step).ConfigureAwait(false)).ConfigureAwait(false);
        return await document.Task.ConfigureAwait(false);
    }
}
