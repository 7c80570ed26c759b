// Invariant: the pin is held for as long as a caller can ask for another batch.
// Reason: each batch is made from the pages when it is asked for, and those of an unpinned version may have been deleted.

using ActorXml.Core.Transactions;
using ActorXml.History;

namespace ActorXml.Cluster;

/// <summary>Documents of a pinned state that a caller pulls in batches, under a lease.</summary>
internal class HostedDownload(IDisposable pin) : IAsyncDisposable
{
    private IEnumerator<object>? _parts;

    /// <summary>The lease cannot be made anew, since a later state would not fit what the caller has so far.</summary>
    public static Task<T> FindAsync<T>(PartitionEpoch epoch, long lease)
        where T : HostedDownload => epoch.Leases.UseAsync<T>(lease, () => throw epoch.Gone());

    /// <summary>Gives the first batch, and takes over the pin. If there is no other batch, no lease is left to end.</summary>
    public static async Task<Batch> BeginAsync(PartitionEpoch epoch, long lease, IDisposable pin, IEnumerable<object> parts)
    {
        var download = await epoch.Leases.UseAsync(lease, () => Task.FromResult(new HostedDownload(pin))).ConfigureAwait(false);
        Batch? first = null;
        try
        {
            return first = download.Begin(parts);
        }
        finally
        {
            if (first is not { IsLast: false })
                await epoch.Leases.EndAsync(lease).ConfigureAwait(false);
        }
    }

    public Batch Begin(IEnumerable<object> parts) => Batch.Take(_parts = parts.GetEnumerator());

    public Batch Next() => Batch.Take(_parts ?? throw Shapes.Unknown());

    public ValueTask DisposeAsync()
    {
        pin.Dispose();
        return default;
    }
}

/// <summary>A partition's share of a backup, whose documents are pulled one after another.</summary>
internal sealed class HostedBackup(PinnedState pinned) : HostedDownload(pinned)
{
    public StoreState State { get; } = pinned.State;
}
