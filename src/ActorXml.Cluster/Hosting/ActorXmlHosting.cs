using ActorXml.Actors;
using ActorXml.Embedded;
using ActorXml.Journal;
using Akka.Actor;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Akka.Configuration;
using Akka.Hosting;
using Akka.Remote.Transport.DotNetty;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace ActorXml.Cluster;

/// <summary>Puts a store into an application's own actor system.</summary>
public static class ActorXmlHosting
{
    /// <summary>Lets services and actors ask for the <see cref="XmlStore"/> that <c>WithActorXml</c> starts.</summary>
    /// <remarks>It also keeps the store open until they have all stopped. <c>WithActorXml</c> cannot do this itself: Akka.Hosting runs its builder only after the container is built.</remarks>
    public static IServiceCollection AddActorXml(this IServiceCollection services)
    {
        services.TryAddSingleton(provider => StoreSetup.StoreOf(provider.GetRequiredService<ActorSystem>()).GetAwaiter().GetResult());
        return services.AddHostedService<LastToStop>();
    }

    /// <summary>Runs the store in a folder on this node alone.</summary>
    public static AkkaConfigurationBuilder WithActorXml(this AkkaConfigurationBuilder builder, string directory, XmlStoreOptions? options = null)
    {
        var checkedOptions = Checked(options);
        string folder = string.IsNullOrWhiteSpace(directory) ? throw new ActorXmlException("The store's folder must have a name.") : Path.GetFullPath(directory);
        var journal = JournalSource.InFile(SqliteFile.ConnectionString(StoreFolder.JournalFileIn(folder), create: false, pooling: true));
        return With(builder, ActorSystems.JournalConfig(checkedOptions), journal, new((system, log) => StoreSetup.OpenEmbeddedAsync(system, log, folder, checkedOptions)));
    }

    /// <summary>Runs this node's share of a store that lives in PostgreSQL. Give every node the same options.</summary>
    public static AkkaConfigurationBuilder WithActorXml(this AkkaConfigurationBuilder builder, ClusterOptions cluster, XmlStoreOptions? options = null)
    {
        cluster.Check();
        var checkedOptions = Checked(options);
        var servers = new Servers(cluster.ConnectionStringWithDefaults());
        var journal = JournalSource.InPostgres(servers.NewConnection);
        var config = Resource("cluster.conf").WithFallback(ActorSystems.JournalConfig(checkedOptions))
            .WithFallback(ClusterSharding.DefaultConfig()).WithFallback(ClusterSingleton.DefaultConfig());
        if (cluster.FastFailover ?? cluster.FormsCluster)
            config = Resource("cluster-failover.conf").WithFallback(config);
        if (cluster.Node is not null)
        {
            var (host, port) = ClusterOptions.Split(cluster.Node);
            builder.AddHocon($"akka.remote.dot-netty.tcp {{ hostname = {Quote(host)}, port = {port} }}", HoconAddMode.Prepend);
        }

        if (cluster.Certificate is { } certificate)
        {
            builder.AddHocon("akka.remote.dot-netty.tcp.enable-ssl = true", HoconAddMode.Prepend).AddSetup(new DotNettySslSetup(
                certificate, suppressValidation: false, requireMutualAuthentication: true, validateCertificateHostname: false, (shown, _, _, _, _) => shown?.RawData.AsSpan().SequenceEqual(certificate.RawData) == true));
        }

        if (cluster is { Node: not null, Role: { } role })
            builder.AddHocon($"akka.cluster.roles = [{Quote(role)}]", HoconAddMode.Append);
        builder.WithActorRefProvider(ProviderSelection.Cluster.Instance);
        return With(builder, config, journal, new((system, log) => Task.FromResult(new XmlStore(new ClusterStore(new(system, cluster, servers, checkedOptions, log))))));
    }

    private static Config Resource(string name) => ConfigurationFactory.FromResource(name, typeof(ActorXmlHosting).Assembly);

    /// <summary>Every character that HOCON could take for syntax is escaped, so a name stays text.</summary>
    private static string Quote(string text) => $"\"{string.Concat(text.Select(letter => char.IsAsciiLetterOrDigit(letter) ? $"{letter}" : $"\\u{(int)letter:x4}"))}\"";

    private static XmlStoreOptions Checked(XmlStoreOptions? options)
    {
        (options ??= new()).CreateProtocol();
        return options.DiagnosticLog is null ? options : throw new ActorXmlException($"A hosted store logs through ILogger, so the option {nameof(options.DiagnosticLog)} does not apply.");
    }

    private static AkkaConfigurationBuilder With(AkkaConfigurationBuilder builder, Config config, JournalSource journal, StoreSetup setup) => builder
        .AddHocon(config.WithFallback(Resource("cluster-hosted.conf")), HoconAddMode.Append)
        .AddSetup(setup)
        .AddSetup(journal)
        .WithActors(new ActorStarter((system, _) => StoreSetup.StoreOf(system)))
        .WithHealthCheck("actorxml", (system, _, cancellationToken) => CheckAsync(system, cancellationToken), tags: ["ready"]);

    /// <summary>Healthy when a transaction can begin or, in a cluster, when every partition answers and still owns its data.</summary>
    private static async Task<HealthCheckResult> CheckAsync(ActorSystem system, CancellationToken cancellationToken)
    {
        try
        {
            var store = await StoreSetup.StoreOf(system).ConfigureAwait(false);
            await (store.Backend is EmbeddedStore embedded ? (Task)embedded.Engine.EpochAsync().AsTask() : store.ListAsync(cancellationToken)).ConfigureAwait(false);
            return HealthCheckResult.Healthy();
        }
        catch (ActorXmlException failure)
        {
            return HealthCheckResult.Unhealthy(failure.Message, failure);
        }
    }
}
