using System.Reflection;
using Akka.Actor;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace ActorXml.Cluster;

/// <summary>
/// Holds the actor system's shutdown, and with it the store's, until every hosted service has stopped. Services stop in the
/// reverse of the order in which they were added, so one that was added before Akka would otherwise find the store closed.
/// </summary>
internal sealed class LastToStop(IServiceProvider services) : IHostedLifecycleService
{
    /// <summary>Akka's service stops nothing while this protected field is null.</summary>
    private static readonly FieldInfo? ShutdownField = typeof(AkkaHostedService).GetField(nameof(CoordinatedShutdown), BindingFlags.Instance | BindingFlags.NonPublic);

    private CoordinatedShutdown? _held;

    public Task StoppingAsync(CancellationToken cancellationToken)
    {
        if (services.GetServices<IHostedService>().OfType<AkkaHostedService>().FirstOrDefault() is { } akka && ShutdownField?.GetValue(akka) is CoordinatedShutdown shutdown)
        {
            _held = shutdown;
            ShutdownField.SetValue(akka, null);
        }

        return Task.CompletedTask;
    }

    public Task StoppedAsync(CancellationToken cancellationToken) => _held?.Run(CoordinatedShutdown.ClrExitReason.Instance) ?? Task.CompletedTask;

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
