using System.Runtime.CompilerServices;

namespace ActorXml.Cluster;

/// <summary>The feed of a whole cluster: those of its partitions as their changes come. A position is theirs, with commas between.</summary>
internal static class MergedFeed
{
    public static async IAsyncEnumerable<XmlChange> ReadAsync(ClusterNode node, FeedRequest request, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        string[] positions = await StartsOfAsync(node, request, cancellationToken).ConfigureAwait(false);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        var feeds = positions.Select((after, partition) => ClusterFeed.ReadAsync(node, partition, request with { After = after }, stop.Token).GetAsyncEnumerator(stop.Token)).ToList();
        var steps = feeds.Index().Select(feed => (Partition: feed.Index, Next: feed.Item.MoveNextAsync().AsTask())).ToList();
        try
        {
            while (steps.Count > 0)
            {
                // One that has had its turn goes last, so that a busy partition keeps no other waiting.
                var ready = await Task.WhenAny(steps.Select(step => step.Next)).ConfigureAwait(false);
                int index = steps.FindIndex(step => step.Next == ready), partition = steps[index].Partition;
                steps.RemoveAt(index);
                if (!await ready.ConfigureAwait(false))
                    continue;
                var change = feeds[partition].Current;
                positions[partition] = change.Position;
                yield return change.At(string.Join(',', positions));
                steps.Add((partition, feeds[partition].MoveNextAsync().AsTask()));
            }
        }
        finally
        {
            await stop.CancelAsync().ConfigureAwait(false);
            await ((Task)Task.WhenAll(steps.Select(step => step.Next))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            foreach (var feed in feeds)
                await feed.DisposeAsync().ConfigureAwait(false);
        }
    }

    private static async Task<string[]> StartsOfAsync(ClusterNode node, FeedRequest request, CancellationToken cancellationToken)
    {
        int count = node.Partitions.Count();
        if (request.After is null or "0")
            return [.. Enumerable.Repeat("0", count)];
        if (request.After == FeedRequest.Now)
        {
            var ends = node.Partitions.Select(partition => ClusterFeed.ReadAsync(node, partition, request with { Follows = false }, cancellationToken).FirstAsync(cancellationToken).AsTask());
            return Array.ConvertAll(await Task.WhenAll(ends).ConfigureAwait(false), mark => mark.Position);
        }

        return request.After.Split(',') is var given && given.Length == count
            ? given
            : throw new ActorXmlException($"Each of this cluster's {count} partitions numbers its own commits, so '{request.After}' is no place in its feed. Resume after a change's position.");
    }
}
