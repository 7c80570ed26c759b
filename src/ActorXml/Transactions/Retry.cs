using ActorXml.Actors;

namespace ActorXml.Transactions;

/// <summary>Gives a closure a result, and keeps it recognisable.</summary>
internal sealed record WithoutResult(Func<XmlTransaction, Task> Work)
{
    public async Task<bool> RunAsync(XmlTransaction transaction)
    {
        await Work(transaction).ConfigureAwait(false);
        return true;
    }
}

/// <summary>Runs a closure until it commits.</summary>
internal static class Retry
{
    /// <summary>A store that keeps failing is not mended by asking again.</summary>
    private const int MaxAttemptsWhileUnavailable = 3;

    private const int LossesBeforePause = 2, MaxPauseMilliseconds = 16;

    public static async Task<T> RunAsync<T>(Engine engine, Func<XmlTransaction, Task<T>> work, TransactionOptions options, CancellationToken cancellationToken)
    {
        int failures = 0;
        var closure = (work.Target as WithoutResult)?.Work ?? (Delegate)work;
        for (var attempt = engine.HotSpots.FirstAttemptOf(closure); ;)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Session? session = null;
            try
            {
                session = await Session.BeginAsync(engine, options, attempt, cancellationToken).ConfigureAwait(false);
                return await RunOnceAsync(session, work, cancellationToken).ConfigureAwait(false);
            }
            catch (TransactionAbortedException abort)
            {
                cancellationToken.ThrowIfCancellationRequested();
                if (!MayHelp(abort, ref failures) || attempt.Losses + 1 >= options.MaxAttempts)
                    throw;
                attempt = session?.NextAttempt() ?? attempt;
                if (abort.Reason == AbortReason.Deadlock)
                    engine.HotSpots.Learn(closure, attempt);
            }

            await PauseAsync(attempt.Losses, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Whether another attempt is worth making. It counts in <paramref name="failures"/> how often the store was unavailable.</summary>
    public static bool MayHelp(TransactionAbortedException abort, ref int failures) =>
        LostToAnother(abort) || (abort.Reason == AbortReason.Unavailable && ++failures < MaxAttemptsWhileUnavailable);

    public static bool LostToAnother(TransactionAbortedException abort) => abort.Reason is AbortReason.Deadlock or AbortReason.Conflict or AbortReason.Cascade;

    /// <summary>The first retries go straight into the lock queues. Jitter is for those that keep meeting each other.</summary>
    public static Task PauseAsync(int losses, CancellationToken cancellationToken) =>
        losses > LossesBeforePause ? Task.Delay(Random.Shared.Next(Math.Min(losses, MaxPauseMilliseconds)), cancellationToken) : Task.CompletedTask;

    private static async Task<T> RunOnceAsync<T>(Session session, Func<XmlTransaction, Task<T>> work, CancellationToken cancellationToken)
    {
        using var cancellation = session.AbortOn(cancellationToken);
        try
        {
            T result;
            try
            {
                result = await work(new XmlTransaction(session)).ConfigureAwait(false);
            }
            catch (Exception error) when (error is not (TransactionAbortedException or OperationCanceledException) && !session.HasEnded)
            {
                if (session.Branch.Abortion?.Reason is not (AbortReason.Abandoned or AbortReason.Cancelled))
                    await session.WithdrawAsync().ConfigureAwait(false);
                throw;
            }

            if (!session.HasEnded)
                await session.CommitAsync(CancellationToken.None).ConfigureAwait(false);
            return result;
        }
        finally
        {
            if (!session.HasEnded)
                await session.RollbackAsync().ConfigureAwait(false);
        }
    }
}
