using System.Data;
using ActorXml.Journal;
using Npgsql;

namespace ActorXml.Cluster;

/// <summary>One owner's view of a partition's tables. Every statement passes the fence, so a former owner neither writes nor reads, and <paramref name="replaced"/> is called.</summary>
internal sealed class PartitionTables(Database database, int partition, long epoch, Action replaced) : ISqlTables
{
    private readonly Lock _writing = new();
    private NpgsqlConnection? _transaction;

    public string Prefix { get; } = PrefixOf(partition);

    public static string PrefixOf(int partition) => $"actorxml.p{partition}_";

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
            connection.BeginTransaction(IsolationLevel.ReadCommitted);
            Read(connection, "SELECT FROM actorxml.fence($1, $2)", [partition, epoch]);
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
