// A transaction reads every document, which copies nothing. As it commits, each partition pins its durable state, so the
// pinned states together are one state of the store. Writers wait only for that; the documents are fetched afterwards.

namespace ActorXml.Cluster;

internal static class ClusterBackup
{
    public static async Task RunAsync(ClusterStore store, Func<BackupSource, Task> write, CancellationToken cancellationToken)
    {
        var (node, lease) = (store.Node, 0L);
        Task<object?> AskAsync(int partition, string? name) => node.CallOnceAsync(partition, Operation.BackUp, [lease, name]).WaitAsync(cancellationToken);
        Task<object?[]> AskAllAsync() => Task.WhenAll(node.Partitions.Select(partition => AskAsync(partition, null)));
        try
        {
            await store.RunAsync(attempt => attempt.PinEverythingAsync(lease = Random.Shared.NextInt64(), cancellationToken), null, new() { Name = "backup" }, cancellationToken).ConfigureAwait(false);
            object?[][] pinned = [.. (await AskAllAsync().ConfigureAwait(false)).Cast<object?[]>()];
            var writing = Task.Run(
                () => write(new(
                    pinned.Max(state => state.At<long>(0)),
                    pinned.SelectMany((state, partition) => state[1].All<string>().Select(name => (BackedUpDocument)AskAsync(partition, name).GetAwaiter().GetResult()!)))),
                CancellationToken.None);

            // Asking keeps the leases of the partitions whose turn has not come.
            while (await Task.WhenAny(writing, Task.Delay(Partition.PollTime, CancellationToken.None)).ConfigureAwait(false) != writing)
                await ((Task)AskAllAsync()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await writing.ConfigureAwait(false);
        }
        finally
        {
            foreach (int partition in node.Partitions)
                _ = node.CallOnceAsync(partition, Operation.EndLease, [lease]);
        }
    }
}
