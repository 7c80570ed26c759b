using Npgsql;

namespace ActorXml.Cluster;

/// <summary>One node's access to the tables of the <see cref="Roster"/>. It has a connection of its own, so that a busy pool never passes for an outage.</summary>
internal sealed class NodeRegister(Database database, ClusterOptions options, long id, string address) : IAsyncDisposable
{
    private const int LeastTimeoutSeconds = 2;

    /// <summary>The rows that the statement itself writes are hidden from it, so the node's own is added by the caller.</summary>
    private const string CheckIn = """
        WITH outdated AS (DELETE FROM actorxml.nodes WHERE $4 AND id <> $1 AND (address = $2 OR seen < now() - interval '1 day') RETURNING id),
            written AS (INSERT INTO actorxml.nodes VALUES ($1, $2, $3, now()) ON CONFLICT (id) DO UPDATE SET members = $3, seen = now())
        SELECT actorxml.life(), admitted.nodes, id, address, members, now() - seen
        FROM actorxml.admitted LEFT JOIN actorxml.nodes ON id <> $1 AND id NOT IN (SELECT id FROM outdated)
        """;

    private const string Admit = """
        WITH swapped AS (UPDATE actorxml.admitted SET nodes = $4 WHERE nodes = $3 RETURNING 1)
        UPDATE actorxml.nodes SET members = $2 WHERE id = $1 AND EXISTS (SELECT FROM swapped) RETURNING id
        """;

    private const string CheckOut = """
        WITH gone AS (UPDATE actorxml.admitted SET nodes = array_remove(nodes, $1))
        UPDATE actorxml.nodes SET members = '{}' WHERE id = $1
        """;

    private readonly ServerPools _pools = new(database.Servers, server => NpgsqlDataSource.Create(new NpgsqlConnectionStringBuilder(server) { MinPoolSize = 0 }));
    private readonly TimeSpan _timeout = TimeSpan.FromSeconds(Math.Max(options.CallTimeout.TotalSeconds, LeastTimeoutSeconds));
    private bool _isPrepared, _hasCheckedIn, _hasServer;

    /// <summary>The first call creates the store if it is new, and strikes out the process that had this address before. After a failure it looks for the primary anew.</summary>
    public async Task<Roster> CheckInAsync(long[] members)
    {
        if (!_hasServer)
            await database.Servers.FindPrimaryAsync().ConfigureAwait(false);
        _hasServer = false;
        if (!_isPrepared)
            _isPrepared = await Database.UseAsync(database.Source, PrepareAsync).ConfigureAwait(false);
        var rows = await RunAsync(CheckIn, id, address, members, !_hasCheckedIn).ConfigureAwait(false);
        _hasCheckedIn = _hasServer = true;
        var others = rows.Where(row => row[2] is long).Select(row => new NodeEntry((long)row[2], (string)row[3], (long[])row[4], (TimeSpan)row[5]));
        return rows is [[string life, long[] admitted, ..], ..]
            ? new(life, admitted, new(id, address, members, TimeSpan.Zero), [.. others])
            : throw new StoreDamagedException("the table actorxml.admitted is empty");
    }

    /// <summary>Changes who is admitted, and this node's members with it. False if another node has changed that since the roster was read.</summary>
    public async Task<bool> TryAdmitAsync(Roster read, long[] admitted, long[] members) => (await RunAsync(Admit, id, members, read.Admitted, admitted).ConfigureAwait(false)).Count > 0;

    public Task CheckOutAsync() => _hasCheckedIn ? RunAsync(CheckOut, id) : Task.CompletedTask;

    public ValueTask DisposeAsync() => _pools.DisposeAsync();

    private async Task<bool> PrepareAsync(NpgsqlConnection connection)
    {
        await new StoreTables(connection, options.Partitions).PrepareAsync().ConfigureAwait(false);
        return true;
    }

    /// <summary>Npgsql's own timeout is longer, and it then waits as long again to cancel the statement.</summary>
    private async Task<List<object[]>> RunAsync(string sql, params object[] arguments)
    {
        try
        {
            return await Database.UseAsync(_pools.Current, connection => Database.RowsAsync(connection, sql, arguments)).WaitAsync(_timeout).ConfigureAwait(false);
        }
        catch (TimeoutException)
        {
            throw Database.Silent();
        }
    }
}
