using System.Diagnostics.CodeAnalysis;
using ActorXml.Actors;
using ActorXml.Core;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using ActorXml.Core.Schema;
using ActorXml.Core.Transactions;
using ActorXml.Journal;

namespace ActorXml.Embedded;

/// <summary>The caller's side of one transaction in one engine. It computes; the coordinator decides. Calls that overlap take turns.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A SemaphoreSlim holds no resource unless its wait handle is asked for.")]
internal sealed partial class Session : ITransactionBackend, INodeBackend
{
    private readonly SemaphoreSlim _turn = new(1);
    private readonly Attempt _attempt;

    // Set once the caller has asked for the end. From then on it can make no call.
    private bool _isOver;
    private bool _hasCommitted;

    private Session(Engine engine, Epoch epoch, CoordinatorLink link, TransactionOptions options, Attempt attempt, WritesByDocument? expectedWrites)
    {
        Engine = engine;
        Epoch = epoch;
        Link = link;
        _attempt = attempt;
        _expectedWrites = expectedWrites;
        Pin = engine.Published.Pins.Add();
        Pin.FollowsAll = link.Protocol.ReadsSnapshot;
        _workspace = Workspace.Take(engine.Protocol, options.Isolation);
        Documents = new(this, options, _workspace, engine.Protocol.AppendsCommute(hasLost: expectedWrites is not null));
    }

    public Engine Engine { get; }

    public Epoch Epoch { get; }

    /// <summary>Holds the pages of the documents that it opens, until it can read no more.</summary>
    public Pin Pin { get; }

    public CoordinatorLink Link { get; }

    public SessionDocuments Documents { get; }

    public TransactionProtocol Protocol => Link.Protocol;

    public long Id => Link.Transaction.Id;

    public static async ValueTask<Session> BeginAsync(Engine engine, TransactionOptions options, Attempt attempt, CancellationToken cancellationToken = default)
    {
        if (options.Isolation != Isolation.Serializable && !engine.Protocol.SupportsRepeatableRead)
            throw new ActorXmlException($"{options.Isolation} does not apply to {engine.Options.Protocol}. It belongs to the taDOM and multi-granularity protocols.");
        if (engine.Storage.Memory.Room is { } room)
            await room.WaitAsync(cancellationToken).ConfigureAwait(false);
        var expectedWrites = await engine.Hints.ForAsync(attempt).ConfigureAwait(false);
        var epoch = await engine.EpochAsync().ConfigureAwait(false);
        var declaration = Compile(engine, options.Declared);
        var link = await epoch.BeginAsync(engine.NextTransactionId(), engine.Protocol.Begin(attempt.Losses), options.Name, attempt, Telemetry.Begin(options.Name)).ConfigureAwait(false);
        var session = new Session(engine, epoch, link, options, attempt, expectedWrites);
        if (declaration is not null)
            await session.InTurnAsync(declaration, static (session, declaration) => session.JoinAsync(declaration), cancellationToken).ConfigureAwait(false);
        return session;
    }

    /// <summary>Waits until no earlier transaction's declarations conflict with these. It must be the first call.</summary>
    public Task DeclareAsync(IReadOnlyList<DeclaredOperation> declared, CancellationToken cancellationToken) =>
        InTurnAsync(declared, static (session, declared) => session.JoinAsync(Compile(session.Engine, declared)), cancellationToken).AsTask();

    /// <summary>Runs one of the caller's calls. Cancelling it aborts the transaction.</summary>
    public async ValueTask<T> InTurnAsync<TArgument, T>(TArgument argument, Func<Session, TArgument, ValueTask<T>> call, CancellationToken cancellationToken)
    {
        using var cancellation = cancellationToken.UnsafeRegister(static session => ((Session)session!).Cancel(), this);
        await _turn.WaitAsync(CancellationToken.None).ConfigureAwait(false);
        try
        {
            Link.IdleSince = long.MaxValue;
            ThrowIfOver();
            return await call(this, argument).ConfigureAwait(false);
        }
        catch (TransactionAbortedException) when (cancellationToken.IsCancellationRequested)
        {
            throw new OperationCanceledException(cancellationToken);
        }
        catch (OutOfMemoryException) when (!_isOver)
        {
            // An evaluation reports this by itself. Anywhere else, the call may be recorded in part.
            Link.Abort(Failure.RolledBack());
            throw NotEnoughMemoryException.ForTransaction();
        }
        finally
        {
            Link.IdleSince = Environment.TickCount64;
            _turn.Release();
        }
    }

    public ValueTask<T> CallAsync<T>(StoredNode node, NodeCall<T> call, CancellationToken cancellationToken) => InTurnAsync(
        (node, call, Documents, cancellationToken),
        static (session, made) => session.RunAsync(made, static (made, evaluation) => made.call.Run(new(made.node, evaluation, made.Documents, made.cancellationToken))),
        cancellationToken);

    public Task<StoredNode> OpenAsync(string name, CancellationToken cancellationToken) => InTurnAsync(name, static (session, name) => session.Documents.OpenAsync(name), cancellationToken).AsTask();

    public Task<long?> LockDocumentAsync(string name, CancellationToken cancellationToken) => InTurnAsync(name, static (session, name) => session.Documents.LockWholeAsync(name), cancellationToken).AsTask();

    public long? CommittedVersion(string name) => Protocol.Stamp.Number is not long.MaxValue and var number && Documents.IsWritten(name) ? number : null;

    public Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken) =>
        InTurnAsync(Documents, static (session, documents) => session.RunAsync(documents, static (documents, _) => documents.Listed()), cancellationToken).AsTask();

    public async Task CommitAsync(CancellationToken cancellationToken)
    {
        try
        {
            await InTurnAsync(0, static (session, _) => session.CheckAndCommitAsync(), cancellationToken).ConfigureAwait(false);
        }
        catch (InvalidDocumentException)
        {
            await WithdrawAsync(cancellationToken).ConfigureAwait(false);
            throw;
        }
    }

    public Task ConcludeAsync(bool threw, CancellationToken cancellationToken) =>
        _isOver ? Task.CompletedTask
        : !threw ? CommitAsync(CancellationToken.None)
        : Link.Abortion?.Reason is AbortReason.Abandoned or AbortReason.Cancelled ? Task.CompletedTask
        : WithdrawAsync(CancellationToken.None);

    /// <summary>Ends the transaction without its changes, once everything that it saw is committed and durable. Throws the abort if that never happens.</summary>
    public async Task WithdrawAsync(CancellationToken cancellationToken)
    {
        await InTurnAsync(0, static (session, _) => session.AskOrderAsync(session._visible.Count > 0 ? new OrderQuestion.Confirm() : null), cancellationToken).ConfigureAwait(false);
        await RollbackAsync().ConfigureAwait(false);
        if (Engine.Published.IsAllDurable && !Epoch.IsOver)
            return;
        var reader = await Epoch.BeginAsync(Engine.NextTransactionId(), new(hasTurn: false)).ConfigureAwait(false);
        await reader.AskAsync(new Commit(reader.Transaction.Id, [], null)).ConfigureAwait(false);
    }

    public void Cancel() => Link.Abort(Failure.Cancelled());

    public Task RollbackAsync()
    {
        if (_hasCommitted)
            return Task.CompletedTask;
        Link.Abort(Failure.RolledBack(), isRollback: true);
        var writes = AwaitAbortAsync();
        if (_attempt.Run != 0)
            Engine.Hints.Keep(_attempt, writes, Link.Abortion?.Reason == AbortReason.Deadlock);
        return writes;
    }

    /// <summary>For the Lab, which takes the place of the retry loop: the attempt that would follow if this one lost now.</summary>
    public Attempt NextAttempt()
    {
        var next = _attempt with { Run = Id, Losses = _attempt.Losses + 1 };
        Engine.Hints.Keep(next, Task.FromResult(WritesSoFar()), wasDeadlock: false);
        return next;
    }

    /// <summary>Compiles declared operations on the caller's thread, so that the ordering actor only compares them.</summary>
    private static Declaration? Compile(Engine engine, IReadOnlyList<DeclaredOperation>? declared)
    {
        if (declared is not { Count: > 0 })
            return null;
        if (!engine.Protocol.SupportsDeclarations)
            throw new ActorXmlException($"The option {nameof(TransactionOptions.Declared)} does not apply to {engine.Options.Protocol}. It belongs to {nameof(ActorXml.Protocol.Optimistic)}.");
        var head = engine.Published.Head;
        var compiled =
            from operation in declared
            let name = DeclaredOperation.DocumentOf(operation)
            select (name, engine.Queries.Compile(Plane.Of(head.Find(name).Content), operation.Kind, operation.Path));
        return new([.. compiled], engine.Options.Limits);
    }

    /// <summary>Gives what the transaction was writing, if another attempt may follow.</summary>
    private async Task<WritesByDocument> AwaitAbortAsync()
    {
        await _turn.WaitAsync().ConfigureAwait(false);
        try
        {
            if (!_isOver)
            {
                EndCalls();

                // It yields, because the caller may be a partition's actor, which must not wait for pages to be deleted.
                await ((Task)Link.ListenAsync().AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
                Documents.DiscardImports(isCommitted: false);
            }

            return _attempt.Run == 0 ? [] : WritesSoFar();
        }
        finally
        {
            _turn.Release();
        }
    }

    private async ValueTask<bool> CheckAndCommitAsync()
    {
        if (Documents.ToValidate() is { } drafts)
            await ValidateAsync(drafts).ConfigureAwait(false);
        var changes = Documents.Changes();
        EndCalls();
        _lastEvaluation = null;
        _workspace.Return();
        try
        {
            await Link.AskAsync(new Commit(Id, changes, Protocol.BeforeCommit(writes: changes.Count > 0))).ConfigureAwait(false);
        }
        catch (ActorXmlException failure) when (failure is not CommitUnknownException)
        {
            Documents.DiscardImports(isCommitted: false);
            throw;
        }

        Documents.DiscardImports(isCommitted: true);
        return _hasCommitted = true;
    }

    private ValueTask<bool> ValidateAsync(List<DocumentDraft> drafts) => RunAsync(drafts, static (drafts, evaluation) => DocumentCheck.CheckEdits(evaluation, drafts));

    private void EndCalls()
    {
        _isOver = true;
        Pin.Dispose();
    }

    private void ThrowIfOver()
    {
        if (_isOver)
            throw Failure.TransactionEnded();
        if (Epoch.IsOver)
            Link.Abort(Failure.Unavailable());
        if (Link.Abortion is { } abortion)
            throw abortion.Again();
    }
}
