using System.Diagnostics.Metrics;

namespace ActorXml.Cluster;

/// <summary>The counters of the meter <c>ActorXml.Cluster</c>.</summary>
internal static class Traffic
{
    private static readonly Meter Meter = new("ActorXml.Cluster");

    public static Counter<long> Packets { get; } = Meter.CreateCounter<long>("actorxml.cluster.packets", description: "Messages sent to other nodes");

    public static Counter<long> Calls { get; } = Meter.CreateCounter<long>("actorxml.cluster.calls", description: "Calls to partitions on other nodes");

    public static Counter<long> Writes { get; } = Meter.CreateCounter<long>("actorxml.cluster.writes", description: "Journal events and batches of decisions written");

    /// <summary>Adds one, for an actor.</summary>
    public static void Count(this Counter<long> counter) => Telemetry.Later(counter, counter, static counter => counter.Add(1));
}
