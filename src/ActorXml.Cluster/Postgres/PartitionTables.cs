using ActorXml.Core.Documents;
using ActorXml.Journal;
using Npgsql;

namespace ActorXml.Cluster;

/// <summary>One owner's view of a partition's tables. Every statement passes the fence, so a former owner neither writes nor reads, and <paramref name="replaced"/> is called.</summary>
internal sealed class PartitionTables(Database database, int partition, long epoch, Action replaced) : ISqlTables, IJournal
{
    private readonly Lock _writing = new();
    private NpgsqlConnection? _transaction;

    public string PersistenceId { get; } = $"actorxml-{partition}";

    public static string SchemaOf(int partition) => $"actorxml_{partition}";

    public List<object> Run(string sql, params object[] arguments) => Guard(() =>
    {
        if (_writing.IsHeldByCurrentThread)
            return Read(_transaction!, sql, arguments);
        using var connection = Enter();
        return Read(connection, sql, arguments);
    });

    public void Atomically(Action statements) => Guard(() =>
    {
        lock (_writing)
        {
            using var connection = _transaction = Enter();
            statements();
            return Read(connection, "COMMIT", []);
        }
    });

    /// <summary>PostgreSQL looks after its own files.</summary>
    public void CheckStructure()
    {
    }

    public void Compact()
    {
    }

    public long LastSequence() => Run("SELECT max(sequence_number) FROM actorxml.journal WHERE persistence_id = $1", PersistenceId) is [long last] ? last : 0;

    public void Check(long afterSequence, long lastSequence)
    {
        for (long sequence = afterSequence + 1; sequence <= lastSequence; sequence++)
        {
            if (Run("SELECT message FROM actorxml.journal WHERE persistence_id = $1 AND sequence_number = $2 AND NOT deleted", PersistenceId, sequence) is not [byte[] stored])
                throw new StoreDamagedException($"journal event {sequence} is missing");
            Checksum.Open(FencedEvent.ContentOf(stored), $"journal event {sequence}");
        }
    }

    public object EventOf(byte[] commits, IEnumerable<long> settled)
    {
        Traffic.Writes.Count();
        return new FencedEvent(partition, epoch, [.. settled], commits);
    }

    /// <summary>The transactions that have committed but are not in the journal, with their changes.</summary>
    public List<(long Transaction, byte[] Changes)> Decided() => Run("SELECT transaction FROM actorxml.decisions WHERE partition = $1 AND changes IS NOT NULL", partition)
        .ConvertAll(transaction => ((long)transaction, (byte[])Run("SELECT changes FROM actorxml.decisions WHERE partition = $1 AND transaction = $2", partition, transaction)[0]));

    public void Dispose()
    {
    }

    private static List<object> Read(NpgsqlConnection connection, string sql, object[] arguments)
    {
        using var command = Database.Command(connection, sql, arguments);
        using var rows = command.ExecuteReader();
        var values = new List<object>();
        while (rows.Read())
            values.AddRange(Enumerable.Range(0, rows.FieldCount).Select(rows.GetValue));
        return values;
    }

    /// <summary>Begins a transaction behind the fence. Closing the connection rolls it back.</summary>
    private NpgsqlConnection Enter()
    {
        var connection = database.Source.OpenConnection();
        try
        {
            connection.BeginTransaction();
            Read(connection, "SELECT set_config('search_path', $1, true) FROM actorxml.fence($2, $3)", [SchemaOf(partition), partition, epoch]);
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    private T Guard<T>(Func<T> use)
    {
        try
        {
            return use();
        }
        catch (Exception error) when (Database.IsFailure(error))
        {
            if (error is PostgresException { SqlState: Database.Replaced })
                replaced();
            throw Database.Unavailable(error);
        }
    }
}
