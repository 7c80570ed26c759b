using Akka.Actor;

namespace ActorXml.Journal;

internal static class Backlog
{
    /// <summary>
    /// Sends a message once the thread pool has taken up the work that is queued now. An actor that gathers a batch until
    /// then waits for nothing on an idle machine, and on a busy one for just the work that may add to the batch.
    /// </summary>
    public static void TellAfterBacklog(this IActorRef actor, object message) =>
        ThreadPool.UnsafeQueueUserWorkItem(static sent => sent.actor.Tell(sent.message, ActorRefs.NoSender), (actor, message), preferLocal: false);
}
