// Invariant: a watcher is given a change only when all the pieces of its patch are here.
// Reason: after a failover or a lapsed lease the partition begins again after the last whole change, and what had arrived
// of the next is thrown away.

using System.Runtime.CompilerServices;
using ActorXml.Files;

namespace ActorXml.Cluster;

/// <summary>The watcher's side of a <see cref="HostedFeed"/>.</summary>
internal static class ClusterFeed
{
    /// <summary>A watcher outlasts a failover, though not an outage that goes on.</summary>
    private static readonly OutagePolicy ForWatchers = OutagePolicy.WaitFor(TimeSpan.FromSeconds(45));

    public static async IAsyncEnumerable<XmlChange> ReadAsync(ClusterNode node, int partition, FeedRequest request, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        long lease = Random.Shared.NextInt64();
        Task<IReadOnlyList<ChangePiece>?> FetchAsync(int failures)
        {
            // A lost answer may have held changes, so the feed begins again after the last that arrived.
            lease = failures == 0 ? lease : Random.Shared.NextInt64();
            node.ThrowIfStopped();
            return node.CallOnceAsync(partition, new FetchChanges(lease, request)).WaitAsync(cancellationToken);
        }

        TextSpool? unfinished = null;
        ChangeHead? head = null;
        try
        {
            while (await Retry.RunAsync(FetchAsync, request.Follows ? ForWatchers : node.Outages, cancellationToken).ConfigureAwait(false) is { } batch)
            {
                foreach (var piece in batch)
                {
                    if (piece.Head is not null)
                    {
                        head = piece.Head;
                        unfinished?.Dispose();
                        unfinished = new();
                    }

                    unfinished!.Add(piece.Text);
                    if (!piece.IsLast)
                        continue;
                    var change = head!.ToChange(unfinished.Pieces);
                    unfinished = null;
                    request = request with { After = change.Position };
                    yield return change;
                }
            }
        }
        finally
        {
            unfinished?.Dispose();
            _ = node.CallOnceAsync(partition, new EndLease(lease));
        }
    }
}
