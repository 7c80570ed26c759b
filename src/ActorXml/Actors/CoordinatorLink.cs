using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;

namespace ActorXml.Actors;

/// <summary>The line between a caller and the coordinator of its transaction: requests go one way, answers and at last the outcome the other.</summary>
/// <param name="transaction">The transaction.</param>
/// <param name="protocol">Its protocol, for the coordinator to pass on to the log.</param>
/// <param name="executor">Runs the coordinator.</param>
/// <param name="trace">Null if the engine has begun it for its own ends, so that it counts as no transaction.</param>
internal sealed class CoordinatorLink(TransactionRef transaction, TransactionProtocol protocol, CallerExecutor executor, TransactionTrace? trace)
{
    private const int RequestsInARow = 64;

    private readonly Reply _reply = new();
    private ActorXmlException? _failure, _rollback;
    private bool _hasEnded;
    private int _requests;
    private long _idleSince = Environment.TickCount64;

    public TransactionRef Transaction => transaction;

    public TransactionProtocol Protocol => protocol;

    public TransactionAbortedException? Abortion => transaction.Abortion;

    public bool HasEnded => Volatile.Read(ref _hasEnded);

    /// <summary>The tick count at which the last call ended, or <see cref="long.MaxValue"/> during a call. Not every call sends a message.</summary>
    public long IdleSince { get => Volatile.Read(ref _idleSince); set => Volatile.Write(ref _idleSince, value); }

    /// <summary>Lets the Lab hold an answer back, so that transactions which one commit sets free go on in a fixed order.</summary>
    public Func<ValueTask<Answer?>, ValueTask<Answer?>>? AfterAnswer { get; set; }

    /// <summary>Sends a request, with none other open. If the transaction has ended, its outcome is the answer.</summary>
    public ValueTask<Answer?> AskAsync(ITransactionMessage request)
    {
        // A caller whose answers all come at once would otherwise keep its pool thread from everyone else.
        var answer = request is Commit or Vote || ++_requests % RequestsInARow == 0 ? AskAndYield(request) : AskAndListen(request);
        return AfterAnswer is null || request is Commit ? answer : AfterAnswer(answer);
    }

    /// <summary>Waits for the next answer without asking. An abort comes once every owner has been told to release.</summary>
    public ValueTask<Answer?> ListenAsync()
    {
        var answer = _reply.Wait();
        RepeatOutcome();
        return answer;
    }

    public void Abort(TransactionAbortedException why, bool isRollback = false)
    {
        if (HasEnded)
            return;
        if (isRollback)
            _rollback ??= why;
        transaction.Abort(why);
    }

    public void Answer(Answer? answer) => _reply.Give(answer);

    /// <summary>Gives the outcome, which is null for a commit. Whoever listens to telemetry hears it first, outside the actors.</summary>
    public void End(ActorXmlException? failure)
    {
        _failure = failure;
        if (trace is { IsHeard: true })
            ThreadPool.UnsafeQueueUserWorkItem(static link => link.ReportAndGiveOutcome(), this, preferLocal: false);
        else
            GiveOutcome();
    }

    private void ReportAndGiveOutcome()
    {
        Telemetry.End(trace!.Value, _failure, rolledBack: _failure == _rollback);
        GiveOutcome();
    }

    private void GiveOutcome()
    {
        Interlocked.Exchange(ref _hasEnded, true);
        RepeatOutcome();
    }

    private void RepeatOutcome()
    {
        if (HasEnded)
            _reply.Give((_failure as TransactionAbortedException)?.Again() ?? _failure);
    }

    private ValueTask<Answer?> AskAndYield(ITransactionMessage request)
    {
        var answer = ListenAsync();
        executor.TellAndRun(transaction.Coordinator, request, _reply);
        return answer;
    }

    private ValueTask<Answer?> AskAndListen(ITransactionMessage request)
    {
        _reply.Listen();
        RepeatOutcome();
        executor.TellAndRun(transaction.Coordinator, request, _reply);
        return _reply.Take();
    }
}
