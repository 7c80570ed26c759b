using System.Diagnostics;

namespace ActorXml;

/// <summary>How long to go on trying while a store is unavailable. Whichever bound is reached first ends it.</summary>
internal sealed record OutagePolicy(int MaxFailures, TimeSpan Patience, TimeSpan Pause)
{
    /// <summary>For a store that restarts when it is next asked. If it keeps failing, asking again does not mend it.</summary>
    public static OutagePolicy FewTries { get; } = new(3, TimeSpan.MaxValue, TimeSpan.Zero);

    /// <summary>For a store that comes back by itself.</summary>
    public static OutagePolicy WaitFor(TimeSpan patience) => new(int.MaxValue, patience, TimeSpan.FromMilliseconds(100));
}

/// <summary>The one loop that tries again after an abort: for transactions, cooperative steps and a cluster's reads.</summary>
internal static class Retry
{
    private const int LossesBeforePause = 2, MaxPauseMilliseconds = 16;

    /// <param name="attempt">Is given the number of aborts so far.</param>
    /// <param name="outages">Applies to each run of attempts that find the store unavailable.</param>
    /// <param name="cancellationToken">Ends the retries.</param>
    /// <param name="maxAttempts">Bounds the attempts, whatever aborts them.</param>
    /// <param name="onlyOutages">Whether a conflict is final, as on a snapshot, where the next attempt would meet it again.</param>
    public static async Task<T> RunAsync<T>(Func<int, Task<T>> attempt, OutagePolicy outages, CancellationToken cancellationToken, int maxAttempts = int.MaxValue, bool onlyOutages = false)
    {
        long outageBegan = 0;
        for (int losses = 0, failures = 0; ; losses++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (failures == 0)
                outageBegan = Stopwatch.GetTimestamp();
            try
            {
                return await attempt(losses).ConfigureAwait(false);
            }
            catch (TransactionAbortedException abort)
            {
                cancellationToken.ThrowIfCancellationRequested();
                bool lostToAnother = !onlyOutages && abort.Reason is AbortReason.Deadlock or AbortReason.Conflict or AbortReason.Cascade;
                failures = lostToAnother ? 0 : failures + 1;
                bool outlastsOutage = abort.Reason == AbortReason.Unavailable && failures < outages.MaxFailures && Stopwatch.GetElapsedTime(outageBegan) < outages.Patience;
                if (losses + 1 >= maxAttempts || !(lostToAnother || outlastsOutage))
                    throw;
                await Task.Delay(lostToAnother ? Jitter(losses + 1) : outages.Pause, cancellationToken).ConfigureAwait(false);
            }
        }
    }

    /// <summary>Runs a closure in a transaction until that commits.</summary>
    public static Task TransactionAsync(IStoreBackend store, Func<XmlTransaction, Task> work, TransactionOptions? options, CancellationToken cancellationToken)
    {
        async Task<bool> WithResultAsync(XmlTransaction transaction)
        {
            await work(transaction).ConfigureAwait(false);
            return true;
        }

        return TransactionAsync(store, WithResultAsync, work, options ?? TransactionOptions.Default, cancellationToken);
    }

    public static Task<T> TransactionAsync<T>(IStoreBackend store, Func<XmlTransaction, Task<T>> work, TransactionOptions? options, CancellationToken cancellationToken) =>
        TransactionAsync(store, work, work, options ?? TransactionOptions.Default, cancellationToken);

    private static Task<T> TransactionAsync<T>(IStoreBackend store, Func<XmlTransaction, Task<T>> work, Delegate closure, TransactionOptions options, CancellationToken cancellationToken)
    {
        var first = Attempt.FirstOf(closure, options.MaxAttempts);
        return !options.HasSharedClosure && store.TurnOf(first) is { } turn
            ? InTurnAsync(turn, store, work, options, first, cancellationToken)
            : AttemptsAsync(store, work, options, first, cancellationToken);
    }

    private static async Task<T> InTurnAsync<T>(Task<IDisposable> turn, IStoreBackend store, Func<XmlTransaction, Task<T>> work, TransactionOptions options, Attempt first, CancellationToken cancellationToken)
    {
        using (await turn.WaitAsync(cancellationToken).ConfigureAwait(false))
            return await AttemptsAsync(store, work, options, first, cancellationToken).ConfigureAwait(false);
    }

    private static Task<T> AttemptsAsync<T>(IStoreBackend store, Func<XmlTransaction, Task<T>> work, TransactionOptions options, Attempt first, CancellationToken cancellationToken) =>
        RunAsync(losses => OnceAsync(store, work, options, losses == 0 ? first : first with { Losses = losses }, cancellationToken), store.Outages, cancellationToken, options.MaxAttempts);

    private static async Task<T> OnceAsync<T>(IStoreBackend store, Func<XmlTransaction, Task<T>> work, TransactionOptions options, Attempt attempt, CancellationToken cancellationToken)
    {
        var transaction = await store.BeginAsync(options, attempt, cancellationToken).ConfigureAwait(false);
        using var cancellation = cancellationToken.UnsafeRegister(static transaction => ((ITransactionBackend)transaction!).Cancel(), transaction);
        try
        {
            T result;
            try
            {
                result = await work(new(transaction)).ConfigureAwait(false);
            }
            catch (Exception error) when (error is not (TransactionAbortedException or OperationCanceledException))
            {
                await transaction.ConcludeAsync(threw: true, cancellationToken).ConfigureAwait(false);
                throw;
            }

            await transaction.ConcludeAsync(threw: false, cancellationToken).ConfigureAwait(false);
            return result;
        }
        finally
        {
            await transaction.RollbackAsync().ConfigureAwait(false);
        }
    }

    /// <summary>The first retries go straight into the lock queues. Jitter is for those that keep meeting each other.</summary>
    private static TimeSpan Jitter(int losses) => TimeSpan.FromMilliseconds(losses > LossesBeforePause ? Random.Shared.Next(Math.Min(losses, MaxPauseMilliseconds)) : 0);
}
