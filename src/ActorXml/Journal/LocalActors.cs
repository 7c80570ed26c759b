using Akka.Actor;

namespace ActorXml.Journal;

/// <summary>The store's actors share objects and never leave their process, so a host's <c>serialize-creators</c> must not copy their arguments.</summary>
internal static class LocalActors
{
    public static IActorRef LocalActorOf(this IActorRefFactory parent, Props props, string? name = null) => parent.ActorOf(props.WithDeploy(Deploy.Local), name);
}
