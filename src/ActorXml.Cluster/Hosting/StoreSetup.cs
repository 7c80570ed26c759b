using ActorXml.Embedded;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.DependencyInjection;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace ActorXml.Cluster;

/// <summary>Rides in the actor system's settings, and opens the store for whoever needs it first: Akka's start, or a service.</summary>
internal sealed class StoreSetup(Func<ActorSystem, ILogger, Task<XmlStore>> open) : Setup
{
    private readonly System.Threading.Lock _gate = new();
    private Task<XmlStore>? _store;

    public static Task<XmlStore> StoreOf(ActorSystem system) => system.Settings.Setup.Get<StoreSetup>() is { HasValue: true } setup
        ? setup.Value.OpenAsync(system)
        : throw new ActorXmlException("The actor system has no store. Call WithActorXml on the builder in AddAkka.");

    public static async Task<XmlStore> OpenEmbeddedAsync(ActorSystem system, ILogger log, string directory, XmlStoreOptions options)
    {
        var engine = await Engine.OpenAsync(directory, options, default, system).ConfigureAwait(false);
        engine.Events.CheckpointEnded += log.CheckpointEnded;
        log.StoreOpened(directory);

        // The last phase in which actors run, so that the host's own may use the store until then.
        CoordinatedShutdown.Get(system).AddTask(CoordinatedShutdown.PhaseBeforeActorSystemTerminate, "actorxml-close", async () =>
        {
            await engine.DisposeAsync().ConfigureAwait(false);
            return Akka.Done.Instance;
        });
        return new(new EmbeddedStore(engine));
    }

    private Task<XmlStore> OpenAsync(ActorSystem system)
    {
        lock (_gate)
            return _store ??= Task.Run(() => OpenOnceAsync(system));
    }

    private Task<XmlStore> OpenOnceAsync(ActorSystem system)
    {
        UncopiedSerializer.AddIfNeeded(system);
        var loggers = DependencyResolver.For(system).Resolver.GetService<IServiceProvider>().GetService<ILoggerFactory>();
        return open(system, loggers?.CreateLogger("ActorXml") ?? NullLogger.Instance);
    }
}
