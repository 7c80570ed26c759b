// An operation runs here, on the caller's thread, over immutable pages. Its accesses then go to their owners, and once they
// are granted it runs again if a commit in between may have changed what it saw. So it ends on a result that is both
// current and protected, and an operation that earlier grants cover sends no message at all.

using System.Runtime.ExceptionServices;
using ActorXml.Actors;
using ActorXml.Core;
using ActorXml.Core.Editing;
using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using ActorXml.Pacing;
using Lock = ActorXml.Actors.Lock;

namespace ActorXml.Embedded;

internal sealed partial class Session
{
    private const int MaxRememberedWrites = 128;

    /// <summary>An operation that has stopped for more locks on names is likely to want many. See <see cref="DocumentPreview"/>.</summary>
    private const int StopsWithoutPreview = 1;

    private readonly Workspace _workspace;
    private readonly WritesByDocument? _expectedWrites;

    // The uncommitted edits of others that the protocol lets this transaction see.
    private IReadOnlyList<MarkedEdits> _visible = [];
    private Evaluation? _lastEvaluation;
    private int _step;
    private EditCost _cost;

    public StoreState State => Protocol.StateToRead(Engine.Published.Head);

    /// <summary>Whether an accepted edit was an append, or in a validated document, and so needs work before a vote.</summary>
    public bool HasEditsToCheck { get; private set; }

    /// <summary>Runs an operation within a call. If it throws, it has changed nothing, and what it read is protected all the same.</summary>
    public async ValueTask<T> RunAsync<TArgument, T>(TArgument argument, Func<TArgument, Evaluation, T> operation)
    {
        _step++;
        bool claimedWrites = false, previews = false;
        int stops = 0;
        while (true)
        {
            ThrowIfOver();
            var (evaluation, failure, result) = PacedRequest.Current is { } paced ? await EvaluateAsync(paced, operation, argument, previews).ConfigureAwait(false) : Evaluate(operation, argument, previews);
            previews = false;
            if (evaluation.Preview is { Wanted: [_, ..] wanted })
            {
                await Documents.AcquireAsync(wanted).ConfigureAwait(false);
                continue;
            }

            if (failure?.SourceException is LockNeededException needed)
            {
                await Documents.AcquireAsync(needed).ConfigureAwait(false);
                previews = ++stops > StopsWithoutPreview;
                continue;
            }

            Engine.Events.OnEvaluated(Id, evaluation);
            if (evaluation.Passes.Exists(static pass => !pass.Draft.SawOwnWrites(pass.Log)))
                continue;

            var seenBefore = _visible;
            bool mayHaveWaited = false, plannedOnView = false;
            foreach (var pass in evaluation.Passes)
            {
                if (Plan(pass, failure is not null, ref plannedOnView) is not { } request)
                    continue;
                claimedWrites |= request is Modify;
                var answer = await Link.AskAsync(request).ConfigureAwait(false);
                _visible = answer?.Visible ?? _visible;
                bool ownerFoundSameNode = answer?.Step is { } taken && taken == pass.Step && !plannedOnView;
                mayHaveWaited |= !ownerFoundSameNode;
            }

            // The grant may have come after a wait, and whoever we waited for may have changed what we read.
            if (mayHaveWaited && (_visible != seenBefore || IsStale(evaluation, plannedOnView)))
            {
                if (_expectedWrites is not null && evaluation.Passes.Exists(ReadsForUpdate))
                    Engine.Hints.NoteContention(_attempt);
                continue;
            }

            ThrowIfOver();
            Engine.Events.OnProtected(Id, evaluation);
            if (failure is null)
                Accept(evaluation);
            if (claimedWrites)
                await AskOrderAsync(Protocol.AfterWriting(_step, failure is null ? evaluation : null)).ConfigureAwait(false);
            failure?.Throw();
            return result!;
        }
    }

    /// <summary>Takes the transaction's place in the commit order, if its protocol has one and it has none yet.</summary>
    public async ValueTask<bool> JoinAsync(Declaration? declared = null)
    {
        bool asked = await AskOrderAsync(Protocol.BeforeReading(declared)).ConfigureAwait(false);
        if (asked)
            Protocol.Admitted(Engine.Published.Head);
        return asked;
    }

    /// <summary>Takes a conflict that the protocol has found, or null.</summary>
    public void AbortIf(string? conflict)
    {
        if (conflict is not null)
            Link.Abort(new(AbortReason.Conflict, conflict));
        ThrowIfOver();
    }

    private static bool ReadsForUpdate(DocumentPass pass)
    {
        foreach (ref readonly var access in pass.Log.Accesses)
        {
            if (access.ForUpdate)
                return true;
        }

        return false;
    }

    /// <summary>False if there was nothing to ask.</summary>
    private async ValueTask<bool> AskOrderAsync(OrderQuestion? question)
    {
        if (question is not null)
            await Link.AskAsync(new AskOrder(Link.Transaction, question)).ConfigureAwait(false);
        return question is not null;
    }

    /// <summary>Claims that were taken from a version's content may not fit a later one, whatever has changed in it.</summary>
    private bool IsStale(Evaluation evaluation, bool plannedOnView) => State is var latest && latest != evaluation.State && (plannedOnView || !evaluation.HoldsIn(latest));

    private ValueTask<Evaluated<T>> EvaluateAsync<TArgument, T>(PacedRequest request, Func<TArgument, Evaluation, T> operation, TArgument argument, bool previews) =>
        request.ComputeAsync(() => Evaluate(operation, argument, previews));

    private Evaluated<T> Evaluate<TArgument, T>(Func<TArgument, Evaluation, T> operation, TArgument argument, bool previews)
    {
        var state = State;
        var preview = previews ? new DocumentPreview(state, Documents.Drafts, Engine.Protocol, keepPages: Pin.Follow) : null;
        var evaluation = new Evaluation(state, _visible, new(Engine.Options.Limits, _cost), Engine.Protocol.Thresholds, _workspace.Accesses) { Preview = preview };
        _lastEvaluation = evaluation;
        try
        {
            var result = operation(argument, evaluation);
            foreach (var pass in evaluation.Passes)
                pass.UsedEditor?.Finish();
            return new(evaluation, null, result);
        }
        catch (Exception error)
        {
            // A doomed transaction may have seen a state that never existed, so its abort comes first.
            AbortIf(Protocol.Validate());
            if (error is OutOfMemoryException)
                throw NotEnoughMemoryException.ForCall();
            if (error is not (ActorXmlException or LockNeededException) || error is QueryTimeoutException or OverloadException or NotEnoughMemoryException)
                throw;
            return new(evaluation, ExceptionDispatchInfo.Capture(error), default);
        }
    }

    /// <summary>Null if the transaction holds all that the operation needs in this document.</summary>
    private OwnerRequest? Plan(DocumentPass pass, bool failed, ref bool plannedOnView)
    {
        var (draft, log) = (pass.Draft, pass.Log);
        if (failed)
            log.ForgetWrites();
        if (_expectedWrites?.GetValueOrDefault(draft.Name) is { } expected)
            log.Anticipate(expected);
        if (Protocol.NoteAccesses(draft.Name, log.Accesses) is { } conflict)
            AbortIf(conflict);

        var claims = _workspace.Claims;
        claims.Clear();
        plannedOnView |= draft.PlannerFor(_step).Plan(log.Accesses, pass.ViewForPlanner, claims);
        if (claims.Count == 0)
            return null;
        Engine.Events.OnClaiming(Id, draft.Name, claims);
        if (log.HasWrites)
        {
            pass.IsDelivered = true;
            return new Modify(Link.Transaction, draft.Name, _step, claims, draft.Deliver(pass.UsedEditor!.Buffer.Edits), pass.UsedEditor.Buffer.Churn);
        }

        // An owner sees only what is committed, so a step in any other view asks for its accesses like a read.
        return pass.Step is { } step && draft.SeesOnlyCommits && _visible.Count == 0
            ? new Traverse(Link.Transaction, draft.Name, _step, claims, step)
            : new Lock(Link.Transaction, draft.Name, _step, claims);
    }

    private void Accept(Evaluation evaluation)
    {
        _cost = evaluation.Cost;
        foreach (var pass in evaluation.Passes)
        {
            if (!pass.HasEdits)
                continue;
            pass.Draft.Accept(pass.Log, pass.UsedEditor!.Buffer, pass.IsDelivered);
            Documents.NoteEditOf(pass.Draft.Name);
            HasEditsToCheck |= pass.Tree.Schema is { IsValidated: true } || Appends.AreIn(pass.UsedEditor.Buffer.Edits);
        }
    }

    /// <summary>What this attempt and those before it wrote, or tried to.</summary>
    private WritesByDocument WritesSoFar()
    {
        var tried = from pass in _lastEvaluation?.Passes ?? [] from access in pass.Log.ListWrites() select (pass.Draft.Name, Access: access);
        var made = from draft in Documents.Drafts from access in draft.Writes select (draft.Name, Access: access);
        var earlier = from writes in _expectedWrites ?? [] from access in writes.Value select (Name: writes.Key, Access: access);
        return tried.Concat(made).Concat(earlier).Distinct().Take(MaxRememberedWrites).GroupBy(write => write.Name, write => write.Access).ToDictionary(group => group.Key, group => group.ToArray());
    }

    private readonly record struct Evaluated<T>(Evaluation Evaluation, ExceptionDispatchInfo? Failure, T? Result);
}
