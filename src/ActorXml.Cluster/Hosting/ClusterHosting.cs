using ActorXml.Cluster;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;

namespace ActorXml;

/// <summary>For a host that uses Akka.Cluster.Hosting, whose <c>ClusterOptions</c> is ambiguous beside <c>using ActorXml.Cluster</c>.</summary>
public static class ClusterHosting
{
    /// <inheritdoc cref="ActorXmlHosting.AddActorXml"/>
    // Being generic, it is never ambiguous beside the method that it calls.
    public static TServices AddActorXml<TServices>(this TServices services)
        where TServices : IServiceCollection
    {
        ActorXmlHosting.AddActorXml(services);
        return services;
    }

    /// <summary>Runs the store in a folder on this node alone.</summary>
    public static AkkaConfigurationBuilder WithActorXmlFolder(this AkkaConfigurationBuilder builder, string directory, XmlStoreOptions? options = null) => builder.WithActorXml(directory, options);

    /// <summary>Runs this node's share of a store that lives in PostgreSQL. Give every node the same options.</summary>
    /// <param name="builder">The actor system's builder.</param>
    /// <param name="connectionString">The database, in Npgsql's form.</param>
    /// <param name="configure">Changes the defaults, as in <c>cluster => cluster with { Role = "xml" }</c>.</param>
    /// <param name="options">The store's options.</param>
    public static AkkaConfigurationBuilder WithActorXmlCluster(
        this AkkaConfigurationBuilder builder, string connectionString, Func<ClusterOptions, ClusterOptions>? configure = null, XmlStoreOptions? options = null)
    {
        var defaults = new ClusterOptions { ConnectionString = connectionString };
        return builder.WithActorXml(configure?.Invoke(defaults) ?? defaults, options);
    }
}
