using ActorXml.Samples;
using Npgsql;

// The tests start servers and nodes, which would starve each other.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace ActorXml.Cluster.Tests;

/// <summary>A private PostgreSQL server, started when a test first needs it.</summary>
public sealed class Postgres : IDisposable
{
    public const string Variable = "ACTORXML_TEST_POSTGRES";

    private readonly Lazy<Task<LocalPostgres>> _server = new(() => LocalPostgres.StartAsync(Environment.GetEnvironmentVariable(Variable)));

    public static string SkipReason => string.IsNullOrEmpty(Environment.GetEnvironmentVariable(Variable)) ? $"{Variable} does not name the folder of PostgreSQL's initdb" : null;

    internal Task<LocalPostgres> Server => _server.Value;

    public static async Task<object> QueryAsync(string database, string sql)
    {
        await using var connection = new NpgsqlConnection($"{database};Pooling=false");
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        return await command.ExecuteScalarAsync();
    }

    public async Task<string> NewDatabaseAsync()
    {
        var (server, name) = (await Server, $"test_{Guid.NewGuid():N}");
        await QueryAsync(server.ConnectionString("postgres"), $"CREATE DATABASE {name}");
        return server.ConnectionString(name);
    }

    public void Dispose()
    {
        if (_server.IsValueCreated)
            Server.GetAwaiter().GetResult().Dispose();
    }
}

[CollectionDefinition(nameof(Postgres))]
public sealed class SharedPostgres : ICollectionFixture<Postgres>;

internal sealed class PostgresFactAttribute : FactAttribute
{
    public PostgresFactAttribute() => (Skip, Timeout) = (Postgres.SkipReason, 600_000);
}

internal sealed class PostgresTheoryAttribute : TheoryAttribute
{
    public PostgresTheoryAttribute() => (Skip, Timeout) = (Postgres.SkipReason, 600_000);
}
