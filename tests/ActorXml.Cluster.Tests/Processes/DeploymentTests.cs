using System.Net;
using ActorXml.Samples;
using Npgsql;

namespace ActorXml.Cluster.Tests;

/// <summary>Real processes in the places where people run them.</summary>
[Collection(nameof(Postgres))]
public sealed class DeploymentTests(Postgres postgres) : IDisposable
{
    private static readonly string PgBouncer = Environment.GetEnvironmentVariable("ACTORXML_TEST_PGBOUNCER");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [PostgresFact]
    public async Task Sixteen_writers_of_half_a_megabyte_fit_into_a_gibibyte()
    {
        using var node = await ServedNode.StartAloneAsync(await postgres.NewDatabaseAsync(), heapBytes: 1L << 30);
        await Task.WhenAll(Enumerable.Range(0, 16).Select(async writer =>
        {
            await node.Store.PutPatientlyAsync($"large{writer}", "<text/>");
            string text = "";
            for (int commit = 0; commit < 45; commit++)
            {
                text = System.Security.Cryptography.RandomNumberGenerator.GetHexString(500_000);
                await node.Store.Backend.UpdateAsync($"large{writer}", XmlExpression.Of($"replace value of node /text with '{text}'".ToString()), default);
            }

            Assert.Equal($"<text>{text}</text>", await node.Store.GetAsync($"large{writer}"));
        }));
    }

    [PgBouncerFact]
    public async Task A_user_who_owns_only_an_empty_schema_works_through_a_transaction_pooler_whatever_the_default_isolation()
    {
        var direct = new NpgsqlConnectionStringBuilder(await postgres.NewDatabaseAsync());
        string user = $"user_{direct.Database}";
        await Postgres.QueryAsync($"{direct}", $"""
            CREATE ROLE {user} LOGIN; CREATE SCHEMA actorxml AUTHORIZATION {user};
            ALTER DATABASE {direct.Database} SET default_transaction_isolation = serializable
            """);
        int port = LocalPostgres.FreePort();
        await File.WriteAllTextAsync(_folder["pgbouncer.ini"], $"""
            [databases]
            xml = host=127.0.0.1 port={direct.Port} dbname={direct.Database} user={user}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = any
            pool_mode = transaction
            default_pool_size = 5
            server_round_robin = 1
            """);
        using var pooler = new LoggedProcess([PgBouncer, .. Environment.UserName == "root" ? ["--user=postgres"] : (string[])[], _folder["pgbouncer.ini"]]);
        await pooler.LineAsync("process up");

        var node = await ServedNode.StartAloneAsync($"Host=127.0.0.1;Port={port};Database=xml;Username={user}");
        try
        {
            using var ledger = new Ledger(_ => node.Store);
            await ledger.OpenAsync(nodes: 4);
            for (int round = 0; round < 10; round++)
                await ledger.WritesAsync();
            Assert.DoesNotContain(',', ledger.Summary);
            node = node.Restart();
            await ledger.WritesAsync();
            await ledger.AuditAsync();
        }
        finally
        {
            node.Dispose();
        }
    }

    [PostgresTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task After_SIGTERM_requests_and_services_can_use_the_store_until_they_have_ended(bool inCluster)
    {
        string url = $"http://127.0.0.1:{LocalPostgres.FreePort()}";
        string[] store = inCluster ? [await postgres.NewDatabaseAsync(), $"{LocalPostgres.FreePort()}"] : [_folder.Path];
        using var app = new LoggedProcess([LoggedProcess.Dotnet, Path.Join(AppContext.BaseDirectory, "ActorXml.TestHost.dll"), url, .. store]);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        await app.LineAsync("started");
        var answer = http.GetAsync(url);
        await app.LineAsync("in a request");

        await app.Process.SignalAsync("TERM");

        Assert.Equal(HttpStatusCode.OK, (await answer).StatusCode);
        await app.Process.WaitForExitAsync();
        Assert.All(["request", "added after Akka", "added before Akka"], who => Assert.Contains($"{who}: written before the shutdown", app.Log, StringComparison.Ordinal));
        Assert.Equal(0, app.Process.ExitCode);
        if (inCluster)
            Assert.Equal(0, await Postgres.QueryAsync(store[0], "SELECT cardinality(nodes) FROM actorxml.admitted"));
        else
            Assert.False(File.Exists(_folder["journal.db-wal"]), "The store was not closed.");
    }

    private sealed class PgBouncerFactAttribute : FactAttribute
    {
        public PgBouncerFactAttribute() => (Skip, Timeout) = (Postgres.SkipReason ?? (PgBouncer is null ? "Set ACTORXML_TEST_PGBOUNCER to the path of pgbouncer." : null), 600_000);
    }
}
