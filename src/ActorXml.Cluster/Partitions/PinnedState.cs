using ActorXml.Actors;
using ActorXml.Core.Transactions;

namespace ActorXml.Cluster;

/// <summary>A partition's share of a backup. Its lease cannot be made anew, since a later state would not fit the other partitions'.</summary>
internal sealed class PinnedState(Engine engine) : IAsyncDisposable
{
    private readonly StoreState _state = engine.Published.Pin().State;

    /// <summary>Gives a document or, without a name, the commit's number and all the names.</summary>
    public static async Task<object> CallAsync(Tenure tenure, long lease, string? name)
    {
        var state = (await tenure.Leases.UseAsync<PinnedState>(lease, () => throw tenure.Gone()).ConfigureAwait(false))._state;
        return name is null ? new object[] { state.Number, state.Documents.Keys.ToList() } : tenure.Engine.Storage.BackUp(name, state.Documents[name]);
    }

    public ValueTask DisposeAsync()
    {
        engine.Published.Unpin(_state.Number);
        return default;
    }
}
