// One transaction, as its coordinator knows it:
//
//   Running ──▶ AwaitingLeave ──▶ Ended     a commit: the log gets the changes, and releases the grants
//      │ └────▶ Voting ▶ Voted ─▶ Ended     a commit across partitions: the log gets the vote, and later the outcome
//      └────────────────────────▶ Ended     an abort, which is also possible while awaiting leave
//
// Invariant: it ends once, either by an abort or in the log's hands. After it has begun to vote, only the log and the
// decision can end it.
// Reason: a deadlock, a cancellation and a commit can race, and a transaction that is reported aborted must not commit.
// A voter may be committed in another partition already.

using ActorXml.Core.Protocols;

namespace ActorXml.Core.Transactions;

internal enum TransactionPhase
{
    Running,
    AwaitingLeave,
    Voting,
    Voted,
    Ended,
}

/// <summary>A branch of a transaction that spans partitions goes to the log twice: with its vote, and then with the outcome.</summary>
internal enum CommitStage
{
    Whole,
    Vote,
    Decided,
    Retracted,
}

/// <summary>What a caller learns from a request, beyond that it may go on.</summary>
/// <param name="Visible">The uncommitted edits of others that it sees from now on, if they have changed.</param>
/// <param name="Step">Where its step arrives, now that nobody else can change that.</param>
/// <param name="Voted">The changes that it has voted for.</param>
internal sealed record Answer(IReadOnlyList<MarkedEdits>? Visible = null, NodeStep? Step = null, IReadOnlyList<DocumentChange>? Voted = null);

/// <summary>Carries out what a <see cref="TransactionState"/> decides. It must not call back.</summary>
internal interface ITransactionEffects
{
    void Answer(Answer? answer);

    void AskOrder(OrderQuestion question);

    /// <summary>Unless it is a vote, the grants and the last answer go to the log too.</summary>
    void Log(CommitStage stage, IReadOnlyList<DocumentChange> changes, long? decision);

    /// <summary>Releases the grants, and gives the last answer.</summary>
    void Fail(ActorXmlException why);
}

/// <summary>A transaction's phase, grants and write set. Its caller has one request open at a time; an abort can come at any.</summary>
internal sealed class TransactionState(ITransactionEffects effects)
{
    private readonly WriteSet _writeSet = new();
    private IReadOnlyList<DocumentChange> _changes = [];

    public TransactionPhase Phase { get; private set; }

    /// <summary>The documents whose owners it has asked for claims, and must tell of its end.</summary>
    public HashSet<string> Grants { get; } = [];

    /// <summary>Whether the commit order knows it, and must be told of its end.</summary>
    public bool IsInOrder { get; private set; }

    /// <summary>The owners have granted a request. Marks that it met are for the commit order to resolve.</summary>
    public void Granted(string document, IReadOnlyList<Conflict>? met, EditBatch? edits = null, NodeStep? step = null)
    {
        if (Phase != TransactionPhase.Running)
            return;
        if (edits is { } batch)
            _writeSet.Add(document, batch);
        if (met is null)
            effects.Answer(step is null ? null : new(Step: step));
        else
            Ask(new OrderQuestion.Resolve(document, met));
    }

    public void Ask(OrderQuestion question)
    {
        if (Phase != TransactionPhase.Running)
            return;
        IsInOrder = true;
        effects.AskOrder(question);
    }

    /// <summary>The commit order has answered.</summary>
    public void Proceed(IReadOnlyList<MarkedEdits>? visible)
    {
        if (Phase == TransactionPhase.Running)
            effects.Answer(visible is null ? null : new(visible));
        else if (Phase == TransactionPhase.AwaitingLeave)
            EndInLog(CommitStage.Whole, null);
    }

    /// <param name="changes">Completes the write set.</param>
    /// <param name="leave">What the commit order must answer first, if anything.</param>
    public void Commit(List<FinalChange> changes, OrderQuestion? leave)
    {
        if (Phase != TransactionPhase.Running)
            return;
        _changes = _writeSet.Complete(changes);
        if (leave is null)
        {
            EndInLog(CommitStage.Whole, null);
            return;
        }

        Ask(leave);
        Phase = TransactionPhase.AwaitingLeave;
    }

    public void Vote(List<FinalChange> changes)
    {
        if (Phase != TransactionPhase.Running)
            return;
        Phase = TransactionPhase.Voting;
        _changes = _writeSet.Complete(changes);
        effects.Log(CommitStage.Vote, _changes, null);
    }

    /// <summary>The log has found the vote valid and all that it saw durable, or has refused it.</summary>
    public void VoteCounted(ActorXmlException? refusal)
    {
        if (Phase != TransactionPhase.Voting)
            return;
        Phase = refusal is null ? TransactionPhase.Voted : TransactionPhase.Ended;
        if (refusal is null)
            effects.Answer(new(Voted: _changes));
        else
            effects.Fail(refusal);
    }

    /// <summary>Commits under a decision's number, or takes the vote back if there is none. It answers once the log has been told, and again at the end.</summary>
    /// <param name="decision">The number.</param>
    /// <param name="recovered">The changes, if it stands in for a voter that was lost in a crash.</param>
    public void Decide(long? decision, IReadOnlyList<DocumentChange>? recovered = null)
    {
        if (Phase != (recovered is null ? TransactionPhase.Voted : TransactionPhase.Running))
            return;
        _changes = recovered ?? _changes;
        EndInLog(decision is null ? CommitStage.Retracted : CommitStage.Decided, decision);
        effects.Answer(null);
    }

    public void Abort(TransactionAbortedException why)
    {
        if (Phase is not (TransactionPhase.Running or TransactionPhase.AwaitingLeave))
            return;
        Phase = TransactionPhase.Ended;
        effects.Fail(why);
    }

    private void EndInLog(CommitStage stage, long? decision)
    {
        Phase = TransactionPhase.Ended;
        effects.Log(stage, _changes, decision);
    }
}
