using Akka.Actor;

namespace ActorXml.Journal;

/// <summary>The store's actors share objects and never leave their process, so a host's <c>serialize-creators</c> must not copy their arguments.</summary>
internal static class LocalActors
{
    /// <summary><see cref="Deploy.Local"/> would also reset the dispatcher.</summary>
    public static IActorRef LocalActorOf(this IActorRefFactory parent, Props props, string? name = null) => parent.ActorOf(props.WithDeploy(props.Deploy.WithScope(Scope.Local)), name);
}
