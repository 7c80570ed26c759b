using System.Data;
using ActorXml.Core.Storage;
using ActorXml.Journal;
using Npgsql;

namespace ActorXml.Cluster;

/// <summary>Creates and upgrades the store's tables. They are all in the schema <c>actorxml</c>, so the right to create in that is enough.</summary>
internal sealed class StoreTables(NpgsqlConnection connection, int partitions)
{
    private const long Format = DocumentDirectory.Format;

    /// <summary>Refuses a database that this node must not use.</summary>
    public async Task PrepareAsync()
    {
        using var transaction = await connection.BeginTransactionAsync(IsolationLevel.ReadCommitted).ConfigureAwait(false);
        await RunAsync("SET LOCAL idle_in_transaction_session_timeout = '10s'; SELECT pg_advisory_xact_lock(1096305996, -1)").ConfigureAwait(false);
        if (await RunAsync("SELECT current_setting('synchronous_commit') = 'off'").ConfigureAwait(false) is true)
            throw new ActorXmlException("PostgreSQL runs with synchronous_commit = off, so an acknowledged commit could be lost. Turn it on for this database.");
        bool isNew = await RunAsync("SELECT count(*) FROM pg_tables WHERE schemaname = 'actorxml' AND tablename = 'format'").ConfigureAwait(false) is 0L;
        if (isNew)
            await CreateAsync().ConfigureAwait(false);

        long format = (long)(await RunAsync("SELECT version::bigint FROM actorxml.format").ConfigureAwait(false))!;
        if (format is < 1 or > Format)
            throw new ActorXmlException($"The store in PostgreSQL has format {format}, and this version of ActorXml reads only up to format {Format}. Nothing was changed.");
        if (await RunAsync("SELECT count(*) FROM actorxml.partitions").ConfigureAwait(false) is long count && count != partitions)
            throw new ActorXmlException($"The store in PostgreSQL has {count} partitions, but the option {nameof(ClusterOptions.Partitions)} is {partitions}. The number cannot change.");
        if (format == 1)
            await RunAsync((isNew ? "" : Script("FromFormat1.sql")) + Script("Format2.sql") + Script("Fence.sql")).ConfigureAwait(false);
        await transaction.CommitAsync().ConfigureAwait(false);
    }

    private static string Script(string name)
    {
        using var script = new StreamReader(typeof(StoreTables).Assembly.GetManifestResourceStream(name)!);
        return script.ReadToEnd();
    }

    private async Task CreateAsync()
    {
        // Even with IF NOT EXISTS, this needs a right on the whole database.
        if (await RunAsync("SELECT count(*) FROM pg_namespace WHERE nspname = 'actorxml'").ConfigureAwait(false) is 0L)
            await RunAsync("CREATE SCHEMA actorxml").ConfigureAwait(false);
        await RunAsync(Script("Schema.sql")).ConfigureAwait(false);
        for (int partition = 0; partition < partitions; partition++)
        {
            string prefix = PartitionTables.PrefixOf(partition);
            await RunAsync(PageDatabase.Tables(prefix, "bigint", "bytea")).ConfigureAwait(false);
            await RunAsync($"INSERT INTO {prefix}manifest VALUES ($1)", new Manifest(0, 0, []).Encode()).ConfigureAwait(false);
            await RunAsync("INSERT INTO actorxml.partitions VALUES ($1, 0)", partition).ConfigureAwait(false);
        }
    }

    private async Task<object?> RunAsync(string sql, params object[] arguments)
    {
        using var command = Database.Command(connection, sql, arguments);
        return await command.ExecuteScalarAsync().ConfigureAwait(false);
    }
}
