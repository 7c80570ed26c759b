using ActorXml.Actors;
using Akka.Actor;

namespace ActorXml.Cooperation;

/// <summary>The way to a document's cooperation actor in one epoch.</summary>
internal sealed record DeskLink(Epoch Epoch, IActorRef Actor)
{
    public static async ValueTask<DeskLink> OfAsync(Epoch epoch, string document) =>
        new(epoch, epoch.Desks.GetValueOrDefault(document) ?? await epoch.AskAsync<IActorRef>(epoch.Supervisor, new FindDesk(document)).ConfigureAwait(false));

    /// <summary>Runs a function in the actor. If the epoch ends first, it has not run.</summary>
    public async Task<T> CallAsync<T>(Func<WorkDesk, T> call)
    {
        var answer = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        Actor.Tell(new WorkCall(desk =>
        {
            try
            {
                answer.SetResult(call(desk));
            }
            catch (Exception error)
            {
                answer.SetException(error);
            }
        }), ActorRefs.NoSender);
        return await UntilEpochEnds(answer.Task).ConfigureAwait(false);
    }

    public async Task<T> UntilEpochEnds<T>(Task<T> task)
    {
        await Task.WhenAny(task, Epoch.Ended.Task).ConfigureAwait(false);
        return task.IsCompleted ? await task.ConfigureAwait(false) : throw Branch.Unavailable();
    }
}
