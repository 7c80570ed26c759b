// An operation runs here, on the caller's thread, over immutable pages. Its accesses then go to their owners, and once they
// are granted it runs again if a commit in between may have changed what it saw. So it ends on a result that is both
// current and protected, and an operation that earlier grants cover sends no message at all.

using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;
using ActorXml.Actors;
using ActorXml.Core.Accesses;
using ActorXml.Core.Editing;
using ActorXml.Core.Protocols;
using ActorXml.Core.Schema;
using ActorXml.Core.Transactions;
using Lock = ActorXml.Actors.Lock;

namespace ActorXml.Transactions;

/// <summary>The caller's side of one transaction. Calls that overlap take turns.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A SemaphoreSlim holds no resource unless its wait handle is asked for.")]
internal sealed partial class Session : IOperationRunner
{
    private const int MaxRememberedWrites = 128;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly Attempt _attempt;
    private readonly Workspace _workspace;
    private IReadOnlyList<MarkedEdits> _visible = [];
    private Evaluation? _lastEvaluation;
    private SnapshotValidator? _validator;
    private bool _joined, _ended;
    private int _step;
    private long _size;

    private Session(Engine engine, Branch branch, TransactionOptions options, Attempt attempt)
    {
        (Engine, Branch, _attempt) = (engine, branch, attempt);
        _workspace = Workspace.Take(engine.Protocol, options.Isolation);
        Documents = new(this, options, _workspace, HasTurn);
    }

    public Engine Engine { get; }

    public Branch Branch { get; }

    public SessionDocuments Documents { get; }

    public QueryRunner Queries => Engine.Queries;

    public IEnumerable<DocumentDraft> Drafts => Documents.Drafts;

    public DateTimeOffset Now { get; } = DateTimeOffset.UtcNow;

    public bool HasEnded => _ended;

    public StoreState State => _validator?.Snapshot ?? Engine.Published.Head;

    public bool AppendsCommute => Engine.Protocol.AppendsCommute(hasLost: _attempt.Writes is not null);

    private bool HasTurn => _attempt.Losses >= Engine.Protocol.LossesBeforeTurn;

    public static ActorXmlException Ended() => new("The transaction has ended. Its nodes can only be used until it commits or rolls back.");

    public static async ValueTask<Session> BeginAsync(Engine engine, TransactionOptions options, Attempt attempt, CancellationToken cancellationToken = default)
    {
        if (options.Isolation != Isolation.Serializable && !engine.Protocol.SupportsRepeatableRead)
            throw new ActorXmlException($"{options.Isolation} does not apply to {engine.Options.Protocol}. It belongs to the taDOM and multi-granularity protocols.");
        if (engine.Storage.Memory?.Room is { } room)
            await room.WaitAsync(cancellationToken).ConfigureAwait(false);
        var epoch = await engine.EpochAsync().ConfigureAwait(false);
        var declared = Declarations.Of(engine, options);
        var session = new Session(engine, await epoch.BeginAsync(engine.NextTransactionId(), options.Name, attempt.Seniority).ConfigureAwait(false), options, attempt);
        return declared is null ? session : await session.CallAsync(declared, static async (session, declared) =>
        {
            await session.JoinAsync(declared).ConfigureAwait(false);
            return session;
        }, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Runs one of the caller's calls. Cancelling it aborts the transaction.</summary>
    public async ValueTask<T> CallAsync<TArgument, T>(TArgument argument, Func<Session, TArgument, ValueTask<T>> call, CancellationToken cancellationToken, ITransactionReach? reach = null)
    {
        using var cancellation = AbortOn(cancellationToken);
        await (reach?.TakeTurnAsync(_turn, cancellationToken) ?? _turn.WaitAsync(CancellationToken.None)).ConfigureAwait(false);
        try
        {
            Branch.IdleSince = long.MaxValue;
            ThrowIfEnded();
            return await call(this, argument).ConfigureAwait(false);
        }
        catch (TransactionAbortedException) when (cancellationToken.IsCancellationRequested)
        {
            throw new OperationCanceledException(cancellationToken);
        }
        finally
        {
            Branch.IdleSince = Environment.TickCount64;
            _turn.Release();
        }
    }

    public CancellationTokenRegistration AbortOn(CancellationToken cancellationToken) =>
        cancellationToken.UnsafeRegister(static branch => ((Branch)branch!).Abort(new(AbortReason.Cancelled, "a call was cancelled")), Branch);

    public ValueTask<T> ExecuteAsync<T>(Func<Evaluation, T> operation, CancellationToken cancellationToken, CallKind kind = CallKind.Other) =>
        CallAsync((operation, kind), static (session, call) => session.RunAsync(call.operation, call.kind == CallKind.Navigation), cancellationToken, kind == CallKind.Part ? null : Reach);

    public DocumentDraft Opened(string name) => Documents.Opened(name);

    public IReadOnlyList<string> Listed() => Documents.Listed();

    /// <summary>Runs an operation within a call. If it throws, it has changed nothing, and what it read is protected all the same.</summary>
    public async ValueTask<T> RunAsync<T>(Func<Evaluation, T> operation, bool navigates = false)
    {
        _step++;
        bool marked = false;
        while (true)
        {
            ThrowIfEnded();
            var evaluation = _lastEvaluation = new Evaluation(State, _visible, Engine.Options.Limits, Engine.Protocol.MaxReadsPerOperation, _workspace.Accesses);
            var failure = Evaluate(operation, evaluation, out var result);
            if (failure?.SourceException is LockNeededException needed)
            {
                await Documents.AcquireAsync(needed).ConfigureAwait(false);
                continue;
            }

            if (evaluation.Passes.Exists(static pass => !pass.Draft.SawOwnWrites(pass.Log)))
                continue;

            bool asked = false, plannedOnView = false;
            var visible = _visible;
            foreach (var pass in evaluation.Passes)
            {
                if (Plan(pass, failure is not null, navigates, ref plannedOnView) is not { } request)
                    continue;
                (asked, marked) = (true, marked || request is Modify);
                _visible = await Branch.Ask(request).ConfigureAwait(false) ?? _visible;
            }

            if (asked && State is var latest && (visible != _visible || (latest != evaluation.State && (plannedOnView || !evaluation.HoldsIn(latest)))))
                continue;
            ThrowIfEnded();
            var edits = failure is null ? Accept(evaluation) : null;
            if (marked && Branch.Epoch.Ordering is not null)
                await SettleAsync(edits ?? []).ConfigureAwait(false);
            failure?.Throw();
            return result!;
        }
    }

    /// <summary>Takes the transaction's place in the commit order, and its snapshot if it reads one.</summary>
    public async ValueTask JoinAsync(Declaration? declared = null)
    {
        if (_joined || Branch.Epoch.Ordering is null)
            return;
        _joined = true;
        var (id, admission) = (Branch.Id, new Admission(HasTurn, declared));
        await Branch.Ask(new Consult(Branch, order => order.Join(id, admission))).ConfigureAwait(false);
        _validator = Engine.Protocol.ReadsSnapshot ? new(Engine.Published.Head, Engine.Protocol.ValidatesEachOperation) : null;
    }

    /// <summary>Aborts if the check finds that the snapshot is out of date.</summary>
    public void Validate(Func<SnapshotValidator, string?> check) => AbortIf(_validator is null ? null : check(_validator));

    public async Task CommitAsync(CancellationToken cancellationToken)
    {
        try
        {
            await CallAsync(0, static (session, _) => session.CommitAsync(), cancellationToken).ConfigureAwait(false);
        }
        catch (InvalidDocumentException)
        {
            await WithdrawAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <summary>
    /// For a closure that threw: ends the transaction without its changes, once everything that it saw is committed and
    /// durable. Throws the abort if that never happens, as the exception may then have come from a state that never was.
    /// </summary>
    public async Task WithdrawAsync()
    {
        await CallAsync(0, static async (session, _) =>
        {
            long id = session.Branch.Id;
            if (session._visible.Count > 0)
                await session.Branch.Ask(new Consult(session.Branch, order => order.Confirm(id))).ConfigureAwait(false);
            return 0;
        }, CancellationToken.None).ConfigureAwait(false);
        await RollbackAsync().ConfigureAwait(false);
        if (Engine.Published.Head.Number > Engine.Published.Durable.State.Number || Branch.Epoch.IsOver)
            await Branch.Epoch.WaitUntilDurableAsync(Engine.NextTransactionId()).ConfigureAwait(false);
    }

    /// <summary>Does nothing once the transaction has ended. It does not wait for its turn, so it also ends a call that is waiting.</summary>
    public async Task RollbackAsync()
    {
        Branch.IsRolledBack |= Branch.IsRunning;
        Branch.Abort(new(AbortReason.Cancelled, "it was rolled back"));
        await _turn.WaitAsync().ConfigureAwait(false);
        try
        {
            if (_ended)
                return;
            _ended = true;
            await ((Task)Branch.Expect().AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Documents.DiscardImports(kept: []);
        }
        finally
        {
            _turn.Release();
        }
    }

    public Attempt NextAttempt()
    {
        var tried = _lastEvaluation?.Passes.SelectMany(pass => pass.Log.Accesses.ToArray().Select(access => (pass.Draft.Name, Access: access))) ?? [];
        var writes = tried.Where(write => write.Access.IsWrite)
            .Concat(Documents.Drafts.SelectMany(draft => draft.Writes.Select(access => (draft.Name, Access: access))))
            .Concat(_attempt.Writes?.SelectMany(earlier => earlier.Value.Select(access => (Name: earlier.Key, Access: access))) ?? [])
            .Distinct().Take(MaxRememberedWrites).GroupBy(write => write.Name, write => write.Access);
        return new(_attempt.Losses + 1, _attempt.Losses == 0 ? long.MaxValue - Branch.Id : _attempt.Seniority, writes.ToDictionary(group => group.Key, group => group.ToArray()));
    }

    private async ValueTask<int> CommitAsync()
    {
        if (Documents.ToValidate() is { } drafts)
            await CheckAsync(drafts).ConfigureAwait(false);
        var changes = Documents.Changes();
        (_ended, _lastEvaluation) = (true, null);
        _workspace.Return();
        try
        {
            await Branch.Ask(new Commit(Branch, changes, _validator) { IsOrdered = !_joined }).ConfigureAwait(false);
        }
        catch (ActorXmlException failure) when (failure is not CommitUnknownException)
        {
            Documents.DiscardImports(kept: []);
            throw;
        }

        Documents.DiscardImports(kept: changes);
        return 0;
    }

    private ValueTask<bool> CheckAsync(List<DocumentDraft> drafts) => RunAsync(evaluation => DocumentCheck.CheckEdits(evaluation, drafts));

    private void AbortIf(string? conflict)
    {
        if (conflict is not null)
            Branch.Abort(new(AbortReason.Conflict, conflict));
        ThrowIfEnded();
    }

    private void ThrowIfEnded()
    {
        if (Branch.Epoch.IsOver)
            Branch.Abort(Branch.Unavailable());
        if (_ended)
            throw Ended();
        if (Branch.Abortion is { } abortion)
            throw abortion.Again();
    }

    private ExceptionDispatchInfo? Evaluate<T>(Func<Evaluation, T> operation, Evaluation evaluation, out T? result)
    {
        try
        {
            result = operation(evaluation);
            long size = _size;
            foreach (var pass in evaluation.Passes)
            {
                pass.UsedEditor?.Finish();
                size += pass.UsedEditor?.Buffer.Size ?? 0;
            }

            EditBuffer.RequireWithin(Engine.Options.Limits, size);
            return null;
        }
        catch (Exception error)
        {
            // A doomed transaction may have seen a state that never existed, so its abort comes first.
            Validate(static validator => validator.CatchUp());
            if (error is not (ActorXmlException or LockNeededException) || error is QueryTimeoutException)
                throw;
            result = default;
            return ExceptionDispatchInfo.Capture(error);
        }
    }

    private OwnerRequest? Plan(DocumentPass pass, bool failed, bool navigates, ref bool plannedOnView)
    {
        var (draft, log) = (pass.Draft, pass.Log);
        if (failed)
            log.ForgetWrites();
        if (_attempt.Writes?.GetValueOrDefault(draft.Name) is { } expected)
            log.Anticipate(expected);
        if (_validator is not null)
            AbortIf(_validator.Add(draft.Name, log.Accesses));

        var claims = _workspace.Claims;
        claims.Clear();
        plannedOnView |= draft.PlannerFor(_step).Plan(log.Accesses, pass.Tree.Reader, claims);
        if (claims.Count == 0)
            return null;
        if (log.HasWrites)
            return new Modify(Branch, draft.Name, _step, claims, pass.UsedEditor!.Buffer.Churn);
        return navigates ? new Traverse(Branch, draft.Name, _step, claims) : new Lock(Branch, draft.Name, _step, claims);
    }

    private List<MarkedEdits>? Accept(Evaluation evaluation)
    {
        List<MarkedEdits>? accepted = null;
        foreach (var pass in evaluation.Passes)
        {
            if (pass.UsedEditor?.Buffer is not { Edits.Count: > 0 } buffer)
                continue;
            pass.Draft.Accept(pass.Log, buffer);
            _size += buffer.Size;
            if (Branch.Epoch.Ordering is not null)
                (accepted ??= []).Add(new(Branch.Stamp, pass.Draft.Name, buffer.Edits));
        }

        return accepted;
    }

    private ValueTask<IReadOnlyList<MarkedEdits>?> SettleAsync(List<MarkedEdits> edits)
    {
        var (id, step) = (Branch.Id, _step);
        return Branch.Ask(new Consult(Branch, order => order.Settle(id, step, edits)));
    }
}
