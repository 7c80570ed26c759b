using System.Data.Common;
using ActorXml.Files;
using Microsoft.Data.Sqlite;

namespace ActorXml.Journal;

/// <summary>One connection to one of the store's databases, used by one thread at a time.</summary>
internal sealed class SqliteFile(string path, bool create) : ISqlTables
{
    private const int DiskFull = 13, WriteFailed = 778;

    private readonly SqliteConnection _connection = new(ConnectionString(path, create, pooling: false));
    private bool _closed;

    public string Name { get; } = Path.GetFileName(path);

    public static string ConnectionString(string path, bool create, bool pooling) =>
        new SqliteConnectionStringBuilder { DataSource = path, Mode = create ? SqliteOpenMode.ReadWriteCreate : SqliteOpenMode.ReadWrite, Pooling = pooling }.ToString();

    /// <summary>Every connection needs it, Akka's too. Without it, a sync on macOS leaves the data in the drive's cache.</summary>
    public static void Configure(DbConnection connection)
    {
        using var command = connection.CreateCommand();
        command.CommandText = "PRAGMA fullfsync = ON";
        command.ExecuteNonQuery();
    }

    /// <summary>The values of all rows, one after the other. The arguments are bound to $1, $2 and so on.</summary>
    public List<object> Run(string sql, params object[] arguments)
    {
        lock (_connection)
        {
            return FileErrors.Guard($"use {Name}", () =>
            {
                using var command = Connection.CreateCommand();
                command.CommandText = sql;
                for (int i = 0; i < arguments.Length; i++)
                    command.Parameters.AddWithValue($"${i + 1}", arguments[i]);
                using var rows = command.ExecuteReader();
                var values = new List<object>();
                do
                {
                    while (rows.Read())
                        values.AddRange(Enumerable.Range(0, rows.FieldCount).Select(rows.GetValue));
                }
                while (rows.NextResult());
                return values;
            });
        }
    }

    public long Number(string sql, params object[] arguments) => Run(sql, arguments) is [long number, ..] ? number : 0;

    /// <summary>Runs statements as one synced transaction.</summary>
    public void Atomically(Action statements)
    {
        lock (_connection)
        {
            FileErrors.Guard($"write to {Name}", () =>
            {
                using var transaction = Connection.BeginTransaction();
                statements();
                transaction.Commit();
            });
        }
    }

    public void Compact() => Run("PRAGMA wal_checkpoint(TRUNCATE)");

    /// <summary>
    /// Syncs what a killed process wrote and never synced. SQLite reads such a transaction as committed, though a power cut can
    /// still take it. SQLite's own checkpoint syncs the write-ahead file, and does nothing if that is empty.
    /// </summary>
    public void SyncLeftovers()
    {
        try
        {
            Run("PRAGMA wal_checkpoint(PASSIVE)");
        }
        catch (ActorXmlException failure) when (failure.InnerException is SqliteException { SqliteExtendedErrorCode: DiskFull or WriteFailed })
        {
            // The sync comes before the first write, and a store must open on a full disk.
        }
    }

    public void CheckStructure()
    {
        if (Run("PRAGMA integrity_check(1)") is not ["ok"] and var faults)
            throw new StoreDamagedException($"{Name} is malformed ({string.Join(' ', faults).ReplaceLineEndings(" ")})");
    }

    public void Dispose()
    {
        lock (_connection)
        {
            _closed = true;
            _connection.Dispose();
        }
    }

    private SqliteConnection Connection
    {
        get
        {
            if (_closed)
                throw new StoreClosedException();
            if (_connection.State == System.Data.ConnectionState.Open)
                return _connection;
            if (!create && !File.Exists(path))
                throw new StoreDamagedException($"{Name} is missing");
            _connection.Open();
            Configure(_connection);
            return _connection;
        }
    }
}
