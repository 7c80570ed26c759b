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

    public static async IAsyncEnumerable<XmlChange> ReadAsync(
        ClusterNode node, string name, long? afterVersion, XmlExpression? path, bool follow, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var (partition, lease) = (node.PartitionOf(name), Random.Shared.NextInt64());
        Task<IReadOnlyList<ChangePiece>?> FetchAsync(int failures)
        {
            // A lost answer may have held changes, so the feed begins again after the last that arrived.
            lease = failures == 0 ? lease : Random.Shared.NextInt64();
            node.ThrowIfStopped();
            return node.CallOnceAsync(partition, new FetchChanges(lease, name, afterVersion, path, follow)).WaitAsync(cancellationToken);
        }

        TextSpool? unfinished = null;
        try
        {
            while (await Retry.RunAsync(FetchAsync, follow ? ForWatchers : node.Outages, cancellationToken).ConfigureAwait(false) is { } batch)
            {
                foreach (var piece in batch)
                {
                    if (piece.IsFirst)
                    {
                        unfinished?.Dispose();
                        unfinished = new();
                    }

                    unfinished!.Add(piece.Text);
                    if (!piece.IsLast)
                        continue;
                    var change = new XmlChange(piece.Version, piece.Kind, piece.Author, piece.Time, unfinished.Pieces);
                    unfinished = null;
                    afterVersion = change.Version;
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
