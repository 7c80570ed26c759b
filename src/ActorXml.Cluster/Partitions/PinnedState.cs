using ActorXml.Core.Transactions;
using ActorXml.Embedded;

namespace ActorXml.Cluster;

/// <summary>A partition's share of a backup. Its lease cannot be made anew, since a later state would not fit the other partitions'.</summary>
internal sealed class PinnedState(Engine engine) : IAsyncDisposable
{
    private readonly StoreState _state = engine.Published.Pin().State;

    public static async Task<StoreState> OfAsync(PartitionEpoch epoch, long lease) => (await epoch.Leases.UseAsync<PinnedState>(lease, () => throw epoch.Gone()).ConfigureAwait(false))._state;

    public ValueTask DisposeAsync()
    {
        engine.Published.Unpin(_state.Number);
        return default;
    }
}
