using Microsoft.Extensions.Logging;

namespace ActorXml.Cluster;

internal static partial class StoreLog
{
    [LoggerMessage(1, LogLevel.Information, "Partition {Partition} runs on this node, in epoch {Epoch}")]
    public static partial void PartitionStarted(this ILogger log, int partition, long epoch);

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
}
