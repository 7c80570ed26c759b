using Npgsql;

namespace ActorXml.Cluster;

/// <summary>A partition's promise to commit: who made it, and the changes in the form of its journal.</summary>
internal sealed record Vote(long Transaction, int Partition, long Epoch, byte[] Changes);

/// <summary>One node's access to the store's PostgreSQL database. Fence.sql has the rules.</summary>
internal sealed class Database : IAsyncDisposable
{
    public const string Replaced = "AX001", NoAnswer = "PostgreSQL does not answer";

    private const string CurrentEpochs = "SELECT array_agg(CASE WHEN life = (SELECT actorxml.life()) THEN epoch ELSE 0 END ORDER BY partition) FROM actorxml.partitions";

    private readonly Batcher<bool, long[]> _epochs;
    private readonly Batcher<Vote[], long[]> _decisions;
    private readonly ServerPools _pools;
    private int _spanning;

    public Database(Servers servers)
    {
        Servers = servers;
        _pools = new(servers, NpgsqlDataSource.Create);
        _epochs = new(_ => ScalarAsync<long[]>(CurrentEpochs));

        // Each partition's journal then gets batches as large. With three even parts, the caller, the partitions and the database each have one.
        _decisions = new(DecideAsync, () => _spanning / 3);
    }

    public Servers Servers { get; }

    public NpgsqlDataSource Source => _pools.Current;

    public static bool IsFailure(Exception error) => error is NpgsqlException or TimeoutException or IOException or ObjectDisposedException;

    public static TransactionAbortedException Silent() => Failure.Unavailable(NoAnswer);

    public static TransactionAbortedException Unavailable(Exception error) => error switch
    {
        PostgresException { SqlState: Replaced } fenced => Failure.Unavailable(fenced.MessageText),
        { InnerException: TimeoutException } => Silent(),
        _ => Failure.Unavailable($"PostgreSQL cannot be used ({error.Message.TrimEnd('.')})"),
    };

    public static NpgsqlCommand Command(NpgsqlConnection connection, string sql, object[] arguments)
    {
        var command = new NpgsqlCommand(sql, connection);
        Bind(command.Parameters, arguments);
        return command;
    }

    /// <summary>
    /// Runs a statement in a transaction of its own, in one round trip, and gives its rows. The fence needs read committed, which
    /// need not be the server's default, and behind a pooler no setting outlasts a transaction.
    /// </summary>
    public static async Task<List<object[]>> RowsAsync(NpgsqlConnection connection, string sql, params object[] arguments)
    {
        var statement = new NpgsqlBatchCommand(sql);
        Bind(statement.Parameters, arguments);
        using var batch = new NpgsqlBatch(connection) { BatchCommands = { new("BEGIN ISOLATION LEVEL READ COMMITTED"), statement, new("COMMIT") } };
        using var reader = await batch.ExecuteReaderAsync().ConfigureAwait(false);
        List<object[]> rows = [];
        do
        {
            while (await reader.ReadAsync().ConfigureAwait(false))
            {
                rows.Add(new object[reader.FieldCount]);
                reader.GetValues(rows[^1]);
            }
        }
        while (await reader.NextResultAsync().ConfigureAwait(false));
        return rows;
    }

    /// <summary>Reports PostgreSQL's failures as the store's being unavailable.</summary>
    public static async Task<T> UseAsync<T>(NpgsqlDataSource source, Func<NpgsqlConnection, Task<T>> use)
    {
        try
        {
            using var connection = await source.OpenConnectionAsync().ConfigureAwait(false);
            return await use(connection).ConfigureAwait(false);
        }
        catch (Exception error) when (IsFailure(error))
        {
            throw Unavailable(error);
        }
    }

    /// <summary>Makes an admitted node the partition's only owner, and gives its epoch.</summary>
    public Task<long> TakeOverAsync(int partition, long node) => ScalarAsync<long>("SELECT actorxml.take_over($1, $2)", partition, node);

    /// <summary>Every partition's epoch at some time after this call began, or 0 for one from an earlier life of the database.</summary>
    public Task<long[]> EpochsAsync() => _epochs.AskAsync(true);

    /// <summary>Counts the transactions that span partitions, and so may soon ask for a decision.</summary>
    public void CountSpanning(int more) => Interlocked.Add(ref _spanning, more);

    /// <summary>The commit point of a transaction that spans partitions. It is never tried twice, as its rows may be gone by then.</summary>
    public async Task CommitAsync(Vote[] votes)
    {
        if ((await _decisions.AskAsync(votes).ConfigureAwait(false)).Contains(votes[0].Transaction))
            throw Failure.Unavailable("one of its partitions moved, or gave up waiting for the decision");
    }

    public Task<bool> ResolveAsync(int partition, long epoch, long transaction) => ScalarAsync<bool>("SELECT actorxml.resolve($1, $2, $3)", partition, epoch, transaction);

    /// <summary>Closes the idle connections, the journal plugin's too. After a restart each would fail one statement.</summary>
    public void Reconnect()
    {
        Source.Clear();
        using var ofJournal = Servers.NewConnection();
        NpgsqlConnection.ClearPool(ofJournal);
    }

    public ValueTask DisposeAsync() => _pools.DisposeAsync();

    private static void Bind(NpgsqlParameterCollection parameters, object[] arguments)
    {
        foreach (object argument in arguments)
            parameters.Add(new() { Value = argument });
    }

    private Task<long[]> DecideAsync(List<Vote[]> transactions) => UseAsync(Source, async connection =>
    {
        Traffic.Writes.Add(1);
        var votes = transactions.SelectMany(each => each).ToArray();
        object[] columns = [Array.ConvertAll(votes, vote => vote.Transaction), Array.ConvertAll(votes, vote => vote.Partition), Array.ConvertAll(votes, vote => vote.Epoch), Array.ConvertAll(votes, vote => vote.Changes)];
        try
        {
            return (long[])(await RowsAsync(connection, "SELECT actorxml.decide($1, $2, $3, $4)", columns).ConfigureAwait(false))[0][0];
        }
        catch (Exception error)
        {
            // Whatever went wrong, the statement may have been sent.
            throw new CommitUnknownException($"PostgreSQL did not answer ({error.Message})", error);
        }
    });

    private Task<T> ScalarAsync<T>(string sql, params object[] arguments) =>
        UseAsync(Source, async connection => (T)(await RowsAsync(connection, sql, arguments).ConfigureAwait(false))[0][0]);
}
