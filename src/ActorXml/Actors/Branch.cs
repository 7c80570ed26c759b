// Invariant: a branch leaves Running exactly once, by one atomic step, towards either an abort or the log.
// Reason: a deadlock, a cancellation and a commit can race, and a transaction that is reported aborted must not commit.

using System.Collections.Immutable;
using ActorXml.Core.Transactions;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>A running transaction as the actors and its caller share it.</summary>
internal sealed class Branch(Epoch epoch, CoordinatorSlot slot, long id, string? name, long seniority)
{
    private const int RequestsInARow = 64;

    private static readonly object Committing = new();

    private readonly List<IActorRef> _owners = new(1);
    private readonly TransactionTrace _trace = Telemetry.Begin(name);
    private readonly Reply _reply = new();
    private object? _fate;
    private int _released, _finished, _requests;
    private long _idleSince = Environment.TickCount64;

    public Epoch Epoch { get; } = epoch;

    public IActorRef Coordinator => slot.Coordinator;

    public long Id { get; } = id;

    public string Name => name ?? $"transaction {Id}";

    /// <summary>Decides who survives a deadlock. 0 on a first attempt.</summary>
    public long Seniority { get; } = seniority;

    /// <summary>Whether its caller ended it, rather than the store.</summary>
    public bool IsRolledBack { get; set; }

    /// <summary>Whether it only waits for a sync on behalf of another, and so counts as no transaction.</summary>
    public bool IsInternal { get; set; }

    public CommitStamp Stamp { get; } = new();

    /// <summary>The documents whose owners it may have claims at.</summary>
    public ImmutableStack<string> Documents { get => Volatile.Read(ref field); set => Interlocked.Exchange(ref field, value); } = [];

    public TransactionAbortedException? Abortion => Volatile.Read(ref _fate) as TransactionAbortedException;

    public bool IsRunning => Volatile.Read(ref _fate) is null;

    public bool IsReleased => Volatile.Read(ref _released) != 0;

    /// <summary>The tick count at which its last call ended, or <see cref="long.MaxValue"/> during a call.</summary>
    public long IdleSince { get => Volatile.Read(ref _idleSince); set => Volatile.Write(ref _idleSince, value); }

    /// <summary>Lets the Lab hold an answer back, so that transactions which one commit sets free go on in a fixed order.</summary>
    public Func<ValueTask<IReadOnlyList<MarkedEdits>?>, ValueTask<IReadOnlyList<MarkedEdits>?>>? AfterAnswer { get; set; }

    public static TransactionAbortedException Unavailable(string why = "the store closed, or restarted after a failure") => new(AbortReason.Unavailable, why);

    /// <summary>Sends a request to the coordinator. The answer is the uncommitted edits that the transaction now sees, if they have changed.</summary>
    public ValueTask<IReadOnlyList<MarkedEdits>?> Ask(IRequest request)
    {
        // A caller whose answers all come at once would otherwise keep its pool thread from everyone else.
        var answer = request is Commit || ++_requests % RequestsInARow == 0 ? AskAndYield(request) : AskAndListen(request);
        return AfterAnswer is null || request is Commit ? answer : AfterAnswer(answer);
    }

    /// <summary>Fails with the abort, once every owner has been told to release.</summary>
    public ValueTask<IReadOnlyList<MarkedEdits>?> Expect()
    {
        var answer = _reply.Wait();
        FailIfFinished();
        return answer;
    }

    public void Answer(IReadOnlyList<MarkedEdits>? visible = null) => _reply.Give(visible);

    /// <summary>Does nothing once the transaction is on its way to the log, or aborted already.</summary>
    public void Abort(TransactionAbortedException why)
    {
        if (Interlocked.CompareExchange(ref _fate, why, null) is null)
            Coordinator.Tell(new Aborted(this), ActorRefs.NoSender);
    }

    public bool TryBeginCommit() => Interlocked.CompareExchange(ref _fate, Committing, null) is null;

    /// <summary>Called by the coordinator before it sends claims to a document.</summary>
    public void NoteOwner(IActorRef document)
    {
        if (!_owners.Contains(document))
            _owners.Add(document);
    }

    /// <summary>Called by the coordinator or, once the commit has gone there, by the log.</summary>
    public void Release(bool committed)
    {
        if (Interlocked.Exchange(ref _released, 1) != 0)
            return;
        var release = new Release(this, committed);
        Epoch.Ordering?.Tell(release, ActorRefs.NoSender);
        foreach (var owner in _owners)
            owner.Tell(release, ActorRefs.NoSender);
    }

    /// <summary>Gives the last answer, and frees the coordinator for another transaction.</summary>
    public void Finish(ActorXmlException? failure)
    {
        if (Interlocked.Exchange(ref _finished, 1) != 0)
            return;
        Epoch.Return(slot);
        if (!IsInternal)
            Telemetry.End(_trace, failure, IsRolledBack);
        _reply.Give(failure);
    }

    private ValueTask<IReadOnlyList<MarkedEdits>?> AskAndYield(IRequest request)
    {
        var answer = Expect();
        CallerExecutor.TellAndRun(Coordinator, request, _reply);
        return answer;
    }

    private ValueTask<IReadOnlyList<MarkedEdits>?> AskAndListen(IRequest request)
    {
        _reply.Listen();
        FailIfFinished();
        CallerExecutor.TellAndRun(Coordinator, request, _reply);
        return _reply.Take();
    }

    private void FailIfFinished()
    {
        if (Volatile.Read(ref _finished) != 0)
            _reply.Give((Abortion ?? Unavailable()).Again());
    }
}
