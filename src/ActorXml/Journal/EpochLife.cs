using Akka.Actor;

namespace ActorXml.Journal;

/// <summary>Whether the claims of one epoch still hold. They exist only in memory, so once it is over the log takes nothing more from it.</summary>
/// <param name="supervisor">Stops the epoch's actors.</param>
internal sealed class EpochLife(IActorRef supervisor)
{
    private readonly TaskCompletionSource _stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile bool _isOver;

    public bool IsOver => _isOver;

    /// <summary>Ends when the actors have stopped, so that nobody waits for them.</summary>
    public Task Stopped => _stopped.Task;

    public void End()
    {
        _isOver = true;
        supervisor.Tell(PoisonPill.Instance, ActorRefs.NoSender);
    }

    public void NoteStopped()
    {
        _isOver = true;
        _stopped.TrySetResult();
    }

    public async Task<T> UnlessStoppedAsync<T>(Task<T> answer)
    {
        await Task.WhenAny(answer, Stopped).ConfigureAwait(false);
        return answer.IsCompleted ? await answer.ConfigureAwait(false) : throw Failure.Unavailable();
    }

    public async Task<T> AskAsync<T>(IActorRef actor, object message)
    {
        using var abandon = new CancellationTokenSource();
        try
        {
            return IsOver ? throw Failure.Unavailable() : await UnlessStoppedAsync(actor.Ask<T>(message, Timeout.InfiniteTimeSpan, abandon.Token)).ConfigureAwait(false);
        }
        finally
        {
            await abandon.CancelAsync().ConfigureAwait(false);
        }
    }
}
