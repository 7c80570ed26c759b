using System.Diagnostics.CodeAnalysis;
using ActorXml.Actors;
using ActorXml.Cooperation;
using ActorXml.Core.Documents;
using ActorXml.Transactions;

namespace ActorXml;

/// <summary>
/// One author's work on one document, which may last all day. Everyone sees each step as soon as it completes, and any
/// author can undo it until the work commits. Disposing the handle leaves the work open for the author to rejoin.
/// </summary>
public sealed class CooperativeTransaction : IAsyncDisposable
{
    /// <summary>How often a step that is kept out looks whether the step in its way has been abandoned.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private readonly Engine _engine;
    private readonly string _document;
    private readonly Seat _seat;
    private readonly IWorkBackend? _cluster;
    private volatile DeskLink? _link;
    private volatile bool _disposed;

    private CooperativeTransaction(Engine engine, string document, string author) => (_engine, _document, _seat) = (engine, document, new(author, notice => StepsUndone?.Invoke(notice)));

    internal CooperativeTransaction(string document, string author, Func<Action<UndoNotice>, IWorkBackend> connect)
        : this(null!, document, author) => _cluster = connect(_seat.Notify);

    /// <summary>Raised on a pool thread when an undo has taken steps of this author. <see cref="GetStatusAsync"/> also tells of those missed while away.</summary>
    public event Action<UndoNotice>? StepsUndone;

    /// <summary>The author's name.</summary>
    public string Author => _seat.Author;

    /// <summary>
    /// Runs reads and then at most one update on the document node, atomically and in isolation, and ends once that is
    /// durable. A step that cannot have its locks runs again, so the closure should have no other effects.
    /// </summary>
    public async Task<StepId> StepAsync(Func<StoredNode, Task> step, CancellationToken cancellationToken = default)
    {
        for (int losses = 0, failures = 0; ; losses++)
        {
            Task retry = Task.CompletedTask;
            try
            {
                return await (_cluster?.StepOnceAsync(step, cancellationToken) ?? StepOnceAsync(step, released => retry = released, cancellationToken)).ConfigureAwait(false);
            }
            catch (TransactionAbortedException abort) when (Retry.MayHelp(abort, ref failures))
            {
                await retry.WaitAsync(Patience, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await Retry.PauseAsync(losses, cancellationToken).ConfigureAwait(false);
            }
        }
    }

    // An overload of StepAsync would capture a lambda that merely ends in an insert, and change the type of that call.

    /// <summary>Takes a step as <see cref="StepAsync"/> does, and also gives what the closure returned.</summary>
    public async Task<StepResult<T>> StepWithResultAsync<T>(Func<StoredNode, Task<T>> step, CancellationToken cancellationToken = default)
    {
        Task<T>? lastRun = null;
        var id = await StepAsync(Remember, cancellationToken).ConfigureAwait(false);
        return new(id, await lastRun!.ConfigureAwait(false));

#pragma warning disable AXML008 // Each run overwrites it, so what remains is the run that completed.
        Task Remember(StoredNode document) => lastRun = step(document);
#pragma warning restore AXML008
    }

    /// <summary>Undoes any author's completed step and the steps that depend on it. Gives them all, oldest first.</summary>
    public Task<IReadOnlyList<StepId>> UndoAsync(StepId step, CancellationToken cancellationToken = default) => UndoAsync(step, null, onlyPreview: false, cancellationToken);

    /// <summary>Undoes a part of an inserted subtree, selected by an XPath on the document as it is now, and the steps that depend on that part. The rest of the step stays.</summary>
    public Task<IReadOnlyList<StepId>> UndoAsync(StepId step, [StringSyntax(XmlExpression.XPath)] XmlExpression part, CancellationToken cancellationToken = default) => UndoAsync(step, part, onlyPreview: false, cancellationToken);

    /// <summary>The steps that an undo would take now.</summary>
    public Task<IReadOnlyList<StepId>> PreviewUndoAsync(StepId step, CancellationToken cancellationToken = default) => UndoAsync(step, null, onlyPreview: true, cancellationToken);

    /// <summary>The steps that undoing a part would take now.</summary>
    public Task<IReadOnlyList<StepId>> PreviewUndoAsync(StepId step, [StringSyntax(XmlExpression.XPath)] XmlExpression part, CancellationToken cancellationToken = default) => UndoAsync(step, part, onlyPreview: true, cancellationToken);

    /// <summary>The author's steps, what has been undone, and whom a commit waits for.</summary>
    public async Task<WorkStatus> GetStatusAsync(CancellationToken cancellationToken = default)
    {
        if (_cluster is not null)
            return await _cluster.GetStatusAsync(cancellationToken).ConfigureAwait(false);
        if (!_seat.Ended.Task.IsCompleted)
        {
            var (status, durable) = await (await LinkAsync(cancellationToken).ConfigureAwait(false)).CallAsync(desk => desk.StatusOf(_seat)).ConfigureAwait(false);
            await durable.ConfigureAwait(false);
            if (!_seat.Ended.Task.IsCompleted)
                return status;
        }

        return new(await OutcomeAsync().ConfigureAwait(false), [], [], []);
    }

    /// <summary>Completes the work, and ends when it has committed: once every author whose steps it depends on has completed too. Cancelling only stops the waiting.</summary>
    public async Task CommitAsync(CancellationToken cancellationToken = default)
    {
        if (_cluster is not null)
        {
            await _cluster.CommitAsync(cancellationToken).ConfigureAwait(false);
            return;
        }

        while (!_seat.Ended.Task.IsCompleted)
        {
            var link = await LinkAsync(cancellationToken).ConfigureAwait(false);
            await link.CallAsync(desk => desk.CompleteWork(_seat)).ConfigureAwait(false);
            await Task.WhenAny(_seat.Ended.Task, link.Epoch.Ended.Task).WaitAsync(cancellationToken).ConfigureAwait(false);
        }

        if (await OutcomeAsync().ConfigureAwait(false) != WorkState.Committed)
            throw new TransactionAbortedException(AbortReason.Cancelled, $"{Author}'s work was aborted");
    }

    /// <summary>Undoes all of the author's steps, and those of others that depend on them.</summary>
    public async Task AbortAsync(CancellationToken cancellationToken = default)
    {
        if (_cluster is not null)
        {
            await _cluster.AbortAsync(cancellationToken).ConfigureAwait(false);
            return;
        }

        if (!_seat.Ended.Task.IsCompleted)
            await (await LinkAsync(cancellationToken).ConfigureAwait(false)).CallAsync(desk => desk.AbortWork(_seat)).ConfigureAwait(false);
        if (!_seat.Ended.Task.IsCompleted || await OutcomeAsync().ConfigureAwait(false) != WorkState.Aborted)
            throw new ActorXmlException($"{Author}'s work has committed or its handle is disposed, so it cannot be aborted.");
    }

    /// <summary>Lets go of the work without ending it.</summary>
    public async ValueTask DisposeAsync()
    {
        _disposed = true;
        if (_cluster is not null)
            await _cluster.DisposeAsync().ConfigureAwait(false);
        if (_link is { Epoch.IsOver: false } link)
            await ((Task)link.CallAsync(desk => desk.Leave(_seat))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _seat.Ended.TrySetResult((WorkState.Active, Task.CompletedTask));
    }

    internal static ActorXmlException HasEnded(string author) => new($"This handle on {author}'s work has ended: it has committed, aborted or been disposed. Call CooperateAsync again.");

    internal static async Task<CooperativeTransaction> JoinAsync(Engine engine, string document, string author, CancellationToken cancellationToken)
    {
        var work = new CooperativeTransaction(engine, document, string.IsNullOrWhiteSpace(author) ? throw new ActorXmlException("An author must have a name.") : author);
        await work.LinkAsync(cancellationToken).ConfigureAwait(false);
        return work;
    }

    private async Task<WorkState> OutcomeAsync()
    {
        var (state, durable) = await _seat.Ended.Task.ConfigureAwait(false);
        await durable.ConfigureAwait(false);
        return state == WorkState.Active ? throw HasEnded(Author) : state;
    }

    internal async Task<StepId> StepOnceAsync(Func<StoredNode, Task> work, Action<Task> retryAfter, CancellationToken cancellationToken)
    {
        var link = await LinkAsync(cancellationToken).ConfigureAwait(false);
        var step = await link.CallAsync(desk => desk.Begin(_seat)).ConfigureAwait(false);
        var runner = new StepRunner(link, step);
        (StepId Id, Task Durable) completed;
        try
        {
            await work(new(runner, step.Draft, Label.Document, NodeKind.Document)).ConfigureAwait(false);
            runner.End();
            cancellationToken.ThrowIfCancellationRequested();
            completed = await link.CallAsync(desk => desk.Complete(_seat, step)).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            runner.End();
            retryAfter(await link.CallAsync(desk => desk.GiveUp(step)).ConfigureAwait(false));
            if (step.Abortion is { } abortion && error is not (TransactionAbortedException or OperationCanceledException))
                throw abortion.Again();
            throw;
        }

        await completed.Durable.ConfigureAwait(false);
        return completed.Id;
    }

    internal async Task<IReadOnlyList<StepId>> UndoAsync(StepId step, XmlExpression? part, bool onlyPreview, CancellationToken cancellationToken)
    {
        if (_cluster is not null)
            return await _cluster.UndoAsync(step, part, onlyPreview, cancellationToken).ConfigureAwait(false);
        var (steps, durable) = await (await LinkAsync(cancellationToken).ConfigureAwait(false)).CallAsync(desk => desk.Undo(_seat, step, part, onlyPreview)).ConfigureAwait(false);
        await durable.ConfigureAwait(false);
        return steps;
    }

    /// <summary>Takes a seat at the document's desk, again if the store has restarted. The first author waits for ordinary transactions to leave.</summary>
    private async ValueTask<DeskLink> LinkAsync(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (_disposed || _seat.Ended.Task.IsCompleted)
            throw HasEnded(Author);
        if (_link is { Epoch.IsOver: false } current)
            return current;
        var link = await DeskLink.OfAsync(await _engine.EpochAsync().ConfigureAwait(false), _document).ConfigureAwait(false);
        var opening = await link.CallAsync(desk => desk.Sit(_seat, holdsLock: false)).ConfigureAwait(false) ?? await Retry.RunAsync(
            _engine,
            async transaction =>
            {
                await transaction.Session.CallAsync(_document, static (session, name) => session.Documents.LockOutOthersAsync(name), cancellationToken).ConfigureAwait(false);
                var sitting = (await link.CallAsync(desk => desk.Sit(_seat, holdsLock: true)).ConfigureAwait(false))!;
                await transaction.RollbackAsync(CancellationToken.None).ConfigureAwait(false);
                return sitting;
            },
            new() { Name = Author },
            cancellationToken).ConfigureAwait(false);
        await opening.ConfigureAwait(false);
        return _link = link;
    }
}
