// A transaction reads every document, which copies nothing. As it commits, each partition pins its durable state, so the
// pinned states together are one state of the store. Writers wait only for that; the documents are fetched afterwards.

using ActorXml.Core.Storage;

namespace ActorXml.Cluster;

internal static class ClusterBackup
{
    public static async Task RunAsync(ClusterStore store, Func<BackupSource, Task> write, CancellationToken cancellationToken)
    {
        var (node, lease) = (store.Node, 0L);
        Task<T> AskAsync<T>(int partition, PartitionCall<T> call) => node.CallOnceAsync(partition, call).WaitAsync(cancellationToken);
        Task<PinnedNames[]> AskAllAsync() => Task.WhenAll(node.Partitions.Select(partition => AskAsync(partition, new ListPinned(lease))));
        Task PinAsync(XmlTransaction transaction) => ((ClusterTransaction)transaction.Backend).PinEverythingAsync(lease = Random.Shared.NextInt64(), cancellationToken);
        IEnumerable<byte[]> PartsOf(int partition, string name)
        {
            var first = AskAsync(partition, new FetchPinned(lease, name)).GetAwaiter().GetResult();
            return Batch.JoinAsync(first, () => AskAsync(partition, new FetchMore(lease))).ToBlockingEnumerable(CancellationToken.None).Cast<byte[]>();
        }

        try
        {
            await Retry.TransactionAsync(store, PinAsync, new() { Name = "backup" }, cancellationToken).ConfigureAwait(false);
            var pinned = await AskAllAsync().ConfigureAwait(false);
            var documents = pinned.SelectMany((state, partition) => state.Names.SelectMany(name => BackedUpDocument.AllIn(PartsOf(partition, name))));
            var settings = new StoreSettings(new(pinned.Max(state => state.MaxChanges), pinned.Max(state => state.MaxHistoryBytes)), []);
            var writing = Task.Run(() => write(new(pinned.Max(state => state.Commit), documents, settings)), CancellationToken.None);

            // Asking keeps the leases of the partitions whose turn has not come.
            while (await Task.WhenAny(writing, Task.Delay(Partition.PollTime, CancellationToken.None)).ConfigureAwait(false) != writing)
                await ((Task)AskAllAsync()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await writing.ConfigureAwait(false);
        }
        finally
        {
            foreach (int partition in node.Partitions)
                _ = node.CallOnceAsync(partition, new EndLease(lease));
        }
    }
}
