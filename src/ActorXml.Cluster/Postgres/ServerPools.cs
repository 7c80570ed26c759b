using Npgsql;

namespace ActorXml.Cluster;

/// <summary>One user's pools of connections, one for each server. Only the current server's is used.</summary>
internal sealed class ServerPools(Servers servers, Func<string, NpgsqlDataSource> create) : IAsyncDisposable
{
    private readonly NpgsqlDataSource[] _pools = [.. servers.ConnectionStrings.Select(create)];

    public NpgsqlDataSource Current => _pools[servers.Current];

    public ValueTask DisposeAsync() => new(Task.WhenAll(_pools.Select(pool => pool.DisposeAsync().AsTask())));
}
