using System.Collections.Concurrent;

namespace ActorXml.Pacing;

/// <summary>Runs work that blocks on a thread outside the pool that the actors run on. A thread is used again, since to start one takes longer than a small query.</summary>
internal static class OwnThread
{
    private static readonly TimeSpan IdleLife = TimeSpan.FromSeconds(10);
    private static readonly BlockingCollection<Action> Jobs = [];

    // The threads that will take a job from the queue, less the jobs that are on their way there.
    private static int _idle;

    // To start a thread is to wait until it runs, which is long on a busy machine. So in a burst, each new thread starts the next.
    private static int _toStart;

    public static Task<T> RunAsync<T>(Func<T> work)
    {
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        var context = ExecutionContext.Capture();
        Jobs.Add(context is null ? Run : () => ExecutionContext.Run(context, _ => Run(), null));
        if (!TryTakeIdle() && Interlocked.Increment(ref _toStart) == 1)
            StartThread();
        return done.Task;

        void Run()
        {
            try
            {
                done.SetResult(Paced(work));
            }
            catch (Exception failure)
            {
                done.SetException(failure);
            }
        }
    }

    private static T Paced<T>(Func<T> work)
    {
        if (PacedRequest.Current is not { } request)
            return work();
        PacedRequest.LeaveOnThisFlow();
        using var computation = new Computation(request, mayBlock: true);
        if (request.Interruption is { } interruption)
            computation.BeginInSlot(interruption.Used, interruption.Cancellation);
        return work();
    }

    private static bool TryTakeIdle()
    {
        for (int idle; (idle = Volatile.Read(ref _idle)) > 0;)
        {
            if (Interlocked.CompareExchange(ref _idle, idle - 1, idle) == idle)
                return true;
        }

        return false;
    }

    private static void StartThread() => new Thread(Serve) { IsBackground = true, Name = "ActorXml caller" }.UnsafeStart();

    private static void Serve()
    {
        if (Interlocked.Decrement(ref _toStart) > 0)
            StartThread();
        while (TryRunOne() || !TryTakeIdle())
        {
        }
    }

    private static bool TryRunOne()
    {
        if (!Jobs.TryTake(out var job, IdleLife))
            return false;
        job();
        Interlocked.Increment(ref _idle);
        return true;
    }
}
