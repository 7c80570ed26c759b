using System.Data;
using ActorXml.Core.Storage;
using ActorXml.Journal;
using Npgsql;

namespace ActorXml.Cluster;

/// <summary>A partition's promise to commit: who made it, and the changes in the form of its journal.</summary>
internal sealed record Vote(long Transaction, int Partition, long Epoch, byte[] Changes);

/// <summary>One node's access to the store's PostgreSQL database. Schema.sql has the tables and the rules.</summary>
internal sealed class Database : IAsyncDisposable
{
    public const string Replaced = "AX001";

    private const long Format = DocumentDirectory.Format;

    private readonly int _partitions;
    private readonly Batcher<bool, long[]> _epochs;
    private readonly Batcher<Vote[], long[]> _decisions;
    private volatile bool _isPrepared;

    public Database(ClusterOptions options)
    {
        _partitions = options.Partitions;
        Source = NpgsqlDataSource.Create(options.ConnectionStringWithDefaults());
        _epochs = new(async _ => (long[])(await ScalarAsync("SELECT array_agg(epoch ORDER BY partition) FROM actorxml.partitions").ConfigureAwait(false))!);
        _decisions = new(DecideAsync);
    }

    public NpgsqlDataSource Source { get; }

    public static bool IsFailure(Exception error) => error is NpgsqlException or TimeoutException or IOException or ObjectDisposedException;

    public static TransactionAbortedException Unavailable(Exception error) =>
        Failure.Unavailable(error is PostgresException { SqlState: Replaced } fenced ? fenced.MessageText : $"PostgreSQL cannot be used ({error.Message.TrimEnd('.')})");

    public static NpgsqlCommand Command(NpgsqlConnection connection, string sql, object[] arguments)
    {
        var command = new NpgsqlCommand(sql, connection);
        foreach (object argument in arguments)
            command.Parameters.Add(new() { Value = argument });
        return command;
    }

    /// <summary>Makes the caller the partition's only owner, and gives its epoch. The first call creates the store if it is new.</summary>
    public async Task<long> TakeOverAsync(int partition)
    {
        await PrepareAsync().ConfigureAwait(false);
        return (long)(await ScalarAsync("SELECT actorxml.take_over_2($1)", partition).ConfigureAwait(false))!;
    }

    /// <summary>Every partition's epoch, at some time after this call began.</summary>
    public Task<long[]> EpochsAsync() => _epochs.AskAsync(true);

    /// <summary>The commit point of a transaction that spans partitions. It is never tried twice, as its rows may be gone by then.</summary>
    public async Task CommitAsync(Vote[] votes)
    {
        if ((await _decisions.AskAsync(votes).ConfigureAwait(false)).Contains(votes[0].Transaction))
            throw Failure.Unavailable("one of its partitions moved, or gave up waiting for the decision");
    }

    public async Task<bool> ResolveAsync(int partition, long epoch, long transaction) =>
        (bool)(await ScalarAsync("SELECT actorxml.resolve($1, $2, $3)", partition, epoch, transaction).ConfigureAwait(false))!;

    public async Task PrepareAsync()
    {
        if (_isPrepared)
            return;
        await UseAsync(async connection =>
        {
            Task<object?> RunAsync(string sql, params object[] arguments) => ScalarAsync(connection, sql, arguments);

            using var transaction = await connection.BeginTransactionAsync(IsolationLevel.ReadCommitted).ConfigureAwait(false);
            await RunAsync("SET LOCAL idle_in_transaction_session_timeout = '10s'; SELECT pg_advisory_xact_lock(1096305996, -1)").ConfigureAwait(false);
            if (await RunAsync("SELECT current_setting('synchronous_commit') = 'off'").ConfigureAwait(false) is true)
                throw new ActorXmlException("PostgreSQL runs with synchronous_commit = off, so an acknowledged commit could be lost. Turn it on for this database.");
            if (await RunAsync("SELECT count(*) FROM pg_namespace WHERE nspname = 'actorxml'").ConfigureAwait(false) is 0L)
            {
                await RunAsync(Script("Schema.sql")).ConfigureAwait(false);
                for (int partition = 0; partition < _partitions; partition++)
                {
                    string schema = PartitionTables.SchemaOf(partition);
                    await RunAsync($"CREATE SCHEMA {schema}; SET LOCAL search_path = {schema}; {PageDatabase.Tables("bigint", "bytea")}").ConfigureAwait(false);
                    await RunAsync("INSERT INTO manifest VALUES ($1)", new Manifest(0, 0, []).Encode()).ConfigureAwait(false);
                    await RunAsync("INSERT INTO actorxml.partitions VALUES ($1, 0)", partition).ConfigureAwait(false);
                }
            }

            long format = (long)(await RunAsync("SELECT version::bigint FROM actorxml.format").ConfigureAwait(false))!;
            if (format is < 1 or > Format)
                throw new ActorXmlException($"The store in PostgreSQL has format {format}, and this version of ActorXml reads only up to format {Format}. Nothing was changed.");
            if (await RunAsync("SELECT count(*) FROM actorxml.partitions").ConfigureAwait(false) is long count && count != _partitions)
                throw new ActorXmlException($"The store in PostgreSQL has {count} partitions, but the option {nameof(ClusterOptions.Partitions)} is {_partitions}. The number cannot change.");
            if (format == 1)
                await RunAsync(Script("Format2.sql")).ConfigureAwait(false);
            await transaction.CommitAsync().ConfigureAwait(false);
            return _isPrepared = true;
        }).ConfigureAwait(false);
    }

    public ValueTask DisposeAsync() => Source.DisposeAsync();

    private static async Task<object?> ScalarAsync(NpgsqlConnection connection, string sql, object[] arguments)
    {
        using var command = Command(connection, sql, arguments);
        return await command.ExecuteScalarAsync().ConfigureAwait(false);
    }

    private static string Script(string name)
    {
        using var script = new StreamReader(typeof(Database).Assembly.GetManifestResourceStream(name)!);
        return script.ReadToEnd();
    }

    private Task<long[]> DecideAsync(List<Vote[]> transactions) => UseAsync(async connection =>
    {
        Traffic.Writes.Add(1);
        var votes = transactions.SelectMany(each => each).ToArray();
        using var command = Command(connection, "SELECT actorxml.decide($1, $2, $3, $4)", [
            Array.ConvertAll(votes, vote => vote.Transaction), Array.ConvertAll(votes, vote => vote.Partition), Array.ConvertAll(votes, vote => vote.Epoch), Array.ConvertAll(votes, vote => vote.Changes)]);
        try
        {
            return (long[])(await command.ExecuteScalarAsync().ConfigureAwait(false))!;
        }
        catch (Exception error)
        {
            // Whatever went wrong, the statement may have been sent.
            throw new CommitUnknownException($"PostgreSQL did not answer ({error.Message})", error);
        }
    });

    private Task<object?> ScalarAsync(string sql, params object[] arguments) => UseAsync(connection => ScalarAsync(connection, sql, arguments));

    private async Task<T> UseAsync<T>(Func<NpgsqlConnection, Task<T>> use)
    {
        try
        {
            using var connection = await Source.OpenConnectionAsync().ConfigureAwait(false);
            return await use(connection).ConfigureAwait(false);
        }
        catch (Exception error) when (IsFailure(error))
        {
            throw Unavailable(error);
        }
    }
}
