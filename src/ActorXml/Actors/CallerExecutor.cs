// A request visits three or four actors, and each needs about a microsecond for it. Waking a pool thread for every hop, and
// moving the transaction's data to that thread's core, costs several times more. So a caller that is going to wait for
// the answer anyway lends its thread to the mailboxes that its request wakes. Akka still runs each mailbox on one thread
// at a time, so a busy actor just finds one more message in its queue.

using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Akka.Actor;
using Akka.Configuration;
using Akka.Dispatch;

namespace ActorXml.Actors;

/// <summary>Runs one store's mailboxes: on a thread that is lent to that store where there is one, and otherwise on the thread pool.</summary>
internal sealed class CallerExecutor() : ExecutorService(Dispatcher), IThreadPoolWorkItem
{
    /// <summary>Defined in hocon/actors.conf. Its actors must never run a user's code, nor wait for another actor.</summary>
    public const string Dispatcher = "actorxml.claims-dispatcher";

    private const int MaxRunsInOneLoan = 32;

    /// <summary>About as long as an owner that is busy on another core takes to answer.</summary>
    private static readonly int Spins = Environment.ProcessorCount > 1 ? 100 : 0;

    private static readonly ConditionalWeakTable<Settings, CallerExecutor> BySystem = [];

    [ThreadStatic]
    private static Loan? _loan;

    // Mailboxes that wait for the pool. A caller takes them too, as its answer may depend on one.
    private readonly ConcurrentQueue<IRunnable> _unclaimed = new();

    /// <summary>An actor system runs one store, or one node's share of one.</summary>
    public static CallerExecutor Of(Settings system) => BySystem.GetValue(system, _ => new());

    /// <summary>Sends a message, and runs the mailboxes that it wakes, and those that they wake in turn.</summary>
    /// <param name="actor">An actor of this dispatcher.</param>
    /// <param name="message">The message.</param>
    /// <param name="awaited">The thread stays a moment longer while this is listening.</param>
    public void TellAndRun(IActorRef actor, object message, Reply awaited)
    {
        var loan = _loan ??= new();
        if (loan.Borrower is not null)
        {
            actor.Tell(message, ActorRefs.NoSender);
            return;
        }

        using (loan.Open(this))
        {
            actor.Tell(message, ActorRefs.NoSender);
            loan.RunWoken();
            for (int spins = 0; spins <= Spins && awaited.IsListening && loan.HasRunsLeft; spins++)
            {
                if (!loan.TryRunUnclaimed())
                    Thread.SpinWait(4);
            }
        }
    }

    public override void Execute(IRunnable run)
    {
        if (_loan is { } loan && loan.Borrower == this)
            loan.Add(run);
        else
            LeaveToPool(run);
    }

    public override void Shutdown()
    {
    }

    /// <summary>Is queued once for each unclaimed mailbox, so none is left behind.</summary>
    void IThreadPoolWorkItem.Execute()
    {
        using var loan = (_loan ??= new()).Open(this);
        loan.TryRunUnclaimed();
    }

    private void LeaveToPool(IRunnable mailbox)
    {
        _unclaimed.Enqueue(mailbox);
        ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: true);
    }

    private sealed class Loan : IDisposable
    {
        private readonly Queue<IRunnable> _woken = new();
        private int _runsLeft;

        /// <summary>Null while the thread is not lent.</summary>
        public CallerExecutor? Borrower { get; private set; }

        public bool HasRunsLeft => _runsLeft > 0;

        public Loan Open(CallerExecutor borrower)
        {
            Borrower = borrower;
            _runsLeft = MaxRunsInOneLoan;
            return this;
        }

        public void Add(IRunnable mailbox) => _woken.Enqueue(mailbox);

        public void RunWoken()
        {
            for (; HasRunsLeft && _woken.TryDequeue(out var mailbox); _runsLeft--)
                mailbox.Run();
        }

        public bool TryRunUnclaimed()
        {
            if (!Borrower!._unclaimed.TryDequeue(out var mailbox))
                return false;
            Add(mailbox);
            RunWoken();
            return true;
        }

        public void Dispose()
        {
            while (_woken.TryDequeue(out var mailbox))
                Borrower!.LeaveToPool(mailbox);
            Borrower = null;
        }
    }
}

internal sealed class CallerExecutorConfigurator(Config config, IDispatcherPrerequisites prerequisites) : ExecutorServiceConfigurator(config, prerequisites)
{
    public override ExecutorService Produce(string id) => CallerExecutor.Of(Prerequisites.Settings);
}
