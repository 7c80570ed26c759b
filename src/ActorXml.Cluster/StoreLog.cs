using Microsoft.Extensions.Logging;

namespace ActorXml.Cluster;

internal static partial class StoreLog
{
    [LoggerMessage(1, LogLevel.Information, "Partition {Partition} runs on this node")]
    public static partial void PartitionStarted(this ILogger log, int partition);

    [LoggerMessage(2, LogLevel.Information, "Partition {Partition} leaves this node")]
    public static partial void PartitionLeft(this ILogger log, int partition);

    [LoggerMessage(3, LogLevel.Warning, "Partition {Partition} could not start, and will try again with the next call")]
    public static partial void PartitionFailed(this ILogger log, int partition, Exception failure);

    public static void CheckpointEnded(this ILogger log, Exception? failure)
    {
        if (failure is not null)
            log.CheckpointFailed(failure);
    }

    [LoggerMessage(4, LogLevel.Warning, "A checkpoint failed; the journal keeps its commits")]
    private static partial void CheckpointFailed(this ILogger log, Exception failure);

    [LoggerMessage(5, LogLevel.Information, "The store in {Folder} is open")]
    public static partial void StoreOpened(this ILogger log, string folder);

    [LoggerMessage(6, LogLevel.Warning, "With this version of Akka the store shares its host's sharding. Start regions that remember their entities before the store")]
    public static partial void SharesSharding(this ILogger log);

    [LoggerMessage(7, LogLevel.Error, "PostgreSQL has lost acknowledged commits, as after a failover to a standby that was behind: versions {First} to {Last} of partition {Partition} are gone")]
    public static partial void CommitsLost(this ILogger log, int partition, long first, long last);

    [LoggerMessage(8, LogLevel.Warning, "PostgreSQL has restarted or been replaced. Partition {Partition} has its commits up to version {LastKept}, and if it had later ones they are lost. New versions follow {End}")]
    public static partial void VersionsSkipped(this ILogger log, int partition, long lastKept, long end);

    [LoggerMessage(9, LogLevel.Warning, "This node cannot serve: {Trouble}")]
    public static partial void CannotServe(this ILogger log, string trouble);

    [LoggerMessage(10, LogLevel.Information, "This node can serve again")]
    public static partial void CanServe(this ILogger log);

    [LoggerMessage(11, LogLevel.Warning, "This node waits to join the cluster that has the database, since it cannot reach {Addresses}")]
    public static partial void WaitsToJoin(this ILogger log, string addresses);

    [LoggerMessage(12, LogLevel.Warning, "Another cluster has the database, so this node leaves its own. It joins the other when it starts again")]
    public static partial void LeavesRivalCluster(this ILogger log);
}
