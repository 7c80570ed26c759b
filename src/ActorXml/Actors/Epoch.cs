using System.Collections.Concurrent;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>A coordinator actor and the transaction that it serves. Starting an actor costs more than a transaction, so coordinators are reused.</summary>
internal sealed class CoordinatorSlot
{
    private Branch? _branch;
    private int _dead;

    public IActorRef Coordinator { get; set; } = ActorRefs.Nobody;

    public Branch? Branch { get => Volatile.Read(ref _branch); set => Interlocked.Exchange(ref _branch, value); }

    public bool IsDead => Volatile.Read(ref _dead) != 0;

    public void MarkDead() => Interlocked.Exchange(ref _dead, 1);
}

/// <summary>
/// One life of the actors that hold claims. Claims exist only in memory, so if one of those actors or the log fails, the
/// epoch is over and every transaction of it aborts.
/// </summary>
internal sealed class Epoch(Engine engine, IActorRef log)
{
    /// <summary>Owns the lock on the list of documents. No document can have this name.</summary>
    public const string Catalog = "";

    private readonly ConcurrentQueue<CoordinatorSlot> _idle = new();
    private volatile bool _isOver;
    private bool _isPassivating;

    public Engine Engine { get; } = engine;

    public IActorRef Log { get; } = log;

    public IActorRef Supervisor { get; set; } = ActorRefs.Nobody;

    public IActorRef WaitGraph { get; set; } = ActorRefs.Nobody;

    /// <summary>Null under protocols that have no commit order.</summary>
    public IActorRef? Ordering { get; set; }

    public ConcurrentDictionary<string, IActorRef> Documents { get; } = new();

    public ConcurrentDictionary<string, IActorRef> Desks { get; } = new();

    /// <summary>Events of cooperative work that the log has not answered yet.</summary>
    public ConcurrentDictionary<ILogEntry, bool> WorkInLog { get; } = new();

    public ConcurrentDictionary<CoordinatorSlot, bool> Slots { get; } = new();

    public IEnumerable<Branch> Branches => Slots.Keys.Select(slot => slot.Branch).OfType<Branch>();

    public bool IsOver { get => _isOver; set => _isOver = value; }

    /// <summary>Ends with the epoch, so that nobody waits for an actor that has stopped.</summary>
    public TaskCompletionSource Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public bool IsPassivating { get => Volatile.Read(ref _isPassivating); set => Interlocked.Exchange(ref _isPassivating, value); }

    /// <summary>
    /// Keeps a document's owner from being passivated while a branch lives, and tells whether it is certainly there. If not,
    /// <see cref="FindOwner"/> makes it so. A passivation that missed the branch's note is seen here, under way or done.
    /// </summary>
    public bool HasOwner(string document, Branch branch)
    {
        branch.Documents = branch.Documents.Push(document);
        return !IsPassivating && Documents.ContainsKey(document);
    }

    public async ValueTask<Branch> BeginAsync(long id, string? name, long seniority)
    {
        while (true)
        {
            if (!_idle.TryDequeue(out var slot))
                slot = await AskAsync<CoordinatorSlot>(Supervisor, new NewCoordinator()).ConfigureAwait(false);
            var branch = slot.Branch = new Branch(this, slot, id, name, seniority);
            if (!slot.IsDead)
                return branch;
        }
    }

    /// <summary>Ends once every commit so far is synced, or throws if one of them is lost.</summary>
    public async Task WaitUntilDurableAsync(long id)
    {
        var branch = await BeginAsync(id, null, 0).ConfigureAwait(false);
        branch.IsInternal = true;
        await branch.Ask(new Commit(branch, [], null) { IsOrdered = true }).ConfigureAwait(false);
    }

    public void End()
    {
        IsOver = true;
        Supervisor.Tell(PoisonPill.Instance, ActorRefs.NoSender);
    }

    public void Return(CoordinatorSlot slot)
    {
        slot.Branch = null;
        _idle.Enqueue(slot);
    }

    public async Task<T> AskAsync<T>(IActorRef actor, object message)
    {
        if (IsOver)
            throw Branch.Unavailable();
        using var abandon = new CancellationTokenSource();
        var answer = actor.Ask<T>(message, abandon.Token);
        if (await Task.WhenAny(answer, Ended.Task).ConfigureAwait(false) == answer)
            return await answer.ConfigureAwait(false);
        await abandon.CancelAsync().ConfigureAwait(false);
        throw Branch.Unavailable();
    }
}
