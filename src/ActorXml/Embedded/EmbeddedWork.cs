using ActorXml.Cooperation;
using ActorXml.Core.Documents;

namespace ActorXml.Embedded;

/// <summary>An author's handle on a document of this engine. It joins the work again after each restart of the actors.</summary>
internal sealed class EmbeddedWork(EmbeddedStore store, string document, AuthorHandle handle) : IWorkBackend
{
    private volatile CooperationLink? _link;
    private volatile bool _isDisposed;

    public OutagePolicy Outages => store.Outages;

    /// <summary>How often a step that is kept out looks whether the step in its way has been abandoned.</summary>
    private TimeSpan Patience => store.Engine.Options.IdleTimeout is var idle && idle == Timeout.InfiniteTimeSpan ? idle : TimeSpan.FromSeconds(Math.Clamp(idle.TotalSeconds / 8, 1, 3600));

    private bool HasEnded => handle.Ended.Task.IsCompleted;

    public async Task<IWorkBackend> JoinAsync(CancellationToken cancellationToken)
    {
        await LinkAsync(cancellationToken).ConfigureAwait(false);
        return this;
    }

    public async Task<StepId> StepOnceAsync(Func<StoredNode, Task> step, CancellationToken cancellationToken)
    {
        var link = await LinkAsync(cancellationToken).ConfigureAwait(false);
        var active = await link.AskAsync(new BeginStep(handle)).ConfigureAwait(false);
        var nodes = new StepNodes(link, active, store.Engine.Queries);
        (StepId Id, Task Durable) completed;
        try
        {
            await step(new(nodes, active.Draft, Label.Document, NodeKind.Document)).ConfigureAwait(false);
            nodes.End();
            cancellationToken.ThrowIfCancellationRequested();
            completed = await link.AskAsync(new CompleteStep(handle, active)).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            nodes.End();
            var wayIsFree = await link.AskAsync(new GiveUpStep(active)).ConfigureAwait(false);
            link.Retries.NoteAttemptEnded();
            if (error is OperationCanceledException || active.Abortion is not { } abortion)
                throw;
            await AwaitNextChanceAsync(link, wayIsFree, cancellationToken).ConfigureAwait(false);
            throw error as TransactionAbortedException ?? abortion.Again();
        }

        link.Retries.NoteAttemptEnded();
        await completed.Durable.ConfigureAwait(false);
        return completed.Id;
    }

    public async Task<IReadOnlyList<StepId>> UndoAsync(StepId step, XmlExpression? part, bool onlyPreview, CancellationToken cancellationToken)
    {
        var link = await LinkAsync(cancellationToken).ConfigureAwait(false);
        var (steps, durable) = await link.AskAsync(new UndoStep(handle, step, part, onlyPreview)).ConfigureAwait(false);
        await durable.ConfigureAwait(false);
        return steps;
    }

    public async Task<WorkStatus> GetStatusAsync(CancellationToken cancellationToken)
    {
        if (await LinkUnlessEndedAsync(cancellationToken).ConfigureAwait(false) is { } link)
        {
            var (status, durable) = await link.AskAsync(new GetWorkStatus(handle)).ConfigureAwait(false);
            await durable.ConfigureAwait(false);
            if (!HasEnded)
                return status;
        }

        return new(await OutcomeAsync().ConfigureAwait(false), [], [], []);
    }

    public async Task CommitAsync(CancellationToken cancellationToken)
    {
        while (await LinkUnlessEndedAsync(cancellationToken).ConfigureAwait(false) is { } link)
        {
            await link.AskAsync(new CompleteWork(handle)).ConfigureAwait(false);
            await Task.WhenAny(handle.Ended.Task, link.Epoch.Stopped).WaitAsync(cancellationToken).ConfigureAwait(false);
        }

        if (await OutcomeAsync().ConfigureAwait(false) != WorkState.Committed)
            throw Failure.WorkAborted(handle.Author);
    }

    public async Task AbortAsync(CancellationToken cancellationToken)
    {
        if (await LinkUnlessEndedAsync(cancellationToken).ConfigureAwait(false) is { } link)
            await link.AskAsync(new AbortWork(handle)).ConfigureAwait(false);
        if (!HasEnded || await OutcomeAsync().ConfigureAwait(false) != WorkState.Aborted)
            throw new ActorXmlException($"{handle.Author}'s work has committed or its handle is disposed, so it cannot be aborted.");
    }

    public async ValueTask DisposeAsync()
    {
        _isDisposed = true;
        if (_link is { Epoch.IsOver: false } link)
            await ((Task)link.AskAsync(new LeaveWork(handle))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        handle.Ended.TrySetResult((WorkState.Active, Task.CompletedTask));
    }

    private async Task AwaitNextChanceAsync(CooperationLink link, Task wayIsFree, CancellationToken cancellationToken)
    {
        await ((Task)Task.WhenAny(wayIsFree, link.Epoch.Stopped, handle.Ended.Task).WaitAsync(Patience, cancellationToken)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!link.Epoch.IsOver && !HasEnded)
            await link.Retries.JoinAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task<WorkState> OutcomeAsync()
    {
        var (state, durable) = await handle.Ended.Task.ConfigureAwait(false);
        await durable.ConfigureAwait(false);
        return state == WorkState.Active ? throw Failure.WorkEnded(handle.Author) : state;
    }

    private async ValueTask<CooperationLink> LinkAsync(CancellationToken cancellationToken) =>
        await LinkUnlessEndedAsync(cancellationToken).ConfigureAwait(false) ?? throw Failure.WorkEnded(handle.Author);

    /// <summary>
    /// Work can end at any moment, as when the last author that it waits for completes. So a call that reports the outcome must ask
    /// here alone whether it has. The first author waits for ordinary transactions to leave the document.
    /// </summary>
    private async ValueTask<CooperationLink?> LinkUnlessEndedAsync(CancellationToken cancellationToken)
    {
        if (_isDisposed || HasEnded)
            return null;
        cancellationToken.ThrowIfCancellationRequested();
        if (_link is { Epoch.IsOver: false } current)
            return current;
        var link = await (await store.Engine.EpochAsync().ConfigureAwait(false)).CooperationOnAsync(document).ConfigureAwait(false);
        async Task<Task> OpenWorkAsync(XmlTransaction transaction)
        {
            await ((Session)transaction.Backend).InTurnAsync(document, static (session, name) => session.Documents.LockOutOthersAsync(name), cancellationToken).ConfigureAwait(false);
            var opening = await link.AskAsync(new JoinWork(handle, HoldsLock: true)).ConfigureAwait(false);
            await transaction.RollbackAsync(CancellationToken.None).ConfigureAwait(false);
            return opening!;
        }

        var opened = await link.AskAsync(new JoinWork(handle, HoldsLock: false)).ConfigureAwait(false)
            ?? await Retry.TransactionAsync<Task>(store, OpenWorkAsync, new() { Name = handle.Author }, cancellationToken).ConfigureAwait(false);
        await opened.ConfigureAwait(false);
        return _link = link;
    }
}
