using ActorXml.Core.Documents;
using Microsoft.Data.Sqlite;

namespace ActorXml.Journal;

/// <summary>The journal's file as seen from outside Akka.Persistence, which writes and replays it: set-up and checks only.</summary>
internal sealed class JournalDatabase(string path, bool create) : IJournal
{
    private readonly SqliteFile _file = new(path, create);

    public string PersistenceId => "actorxml-log";

    public string ConnectionString { get; } = SqliteFile.ConnectionString(path, create: false, pooling: true);

    public long StoreId => _file.Number("PRAGMA user_version");

    /// <summary>The size of the write-ahead file.</summary>
    public long UncopiedBytes => new FileInfo($"{path}-wal") is { Exists: true } file ? file.Length : 0;

    /// <summary>
    /// Creates the tables that Akka.Persistence.Sql expects. Left to itself, it would retry for ever on a full disk, take a lost
    /// table for a new one, and add two indexes that every commit pays for and nothing reads. The unique index fences a late write.
    /// </summary>
    public void Initialize(long storeId)
    {
        _file.Run("PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL");
        _file.Atomically(() => _file.Run($"""
            CREATE TABLE actorxml_journal (
                ordering INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, created INTEGER NOT NULL, deleted BIT NOT NULL, persistence_id TEXT NOT NULL,
                sequence_number INTEGER NOT NULL, message BLOB NOT NULL, manifest TEXT, identifier INTEGER, writer_uuid TEXT);
            CREATE UNIQUE INDEX actorxml_journal_uq ON actorxml_journal (persistence_id, sequence_number);
            CREATE TABLE actorxml_tags (ordering_id INTEGER NOT NULL, tag TEXT NOT NULL, sequence_nr INTEGER NOT NULL, persistence_id TEXT NOT NULL);
            PRAGMA user_version = {storeId}
            """));
    }

    /// <summary>The number of the newest event. SQLite counts every row ever written, so losing the newest is noticed too.</summary>
    public long LastSequence()
    {
        long written = _file.Number("SELECT seq FROM sqlite_sequence WHERE name = 'actorxml_journal'");
        if (written == 0)
            return _file.Number("SELECT max(sequence_number) FROM actorxml_journal");
        return _file.Number("SELECT sequence_number FROM actorxml_journal WHERE ordering = $1 AND persistence_id = $2", written, PersistenceId) is > 0 and var last
            ? last
            : throw new StoreDamagedException("the newest event is missing from the journal");
    }

    public void Check(long afterSequence, long lastSequence)
    {
        _file.CheckStructure();
        for (long sequence = afterSequence + 1; sequence <= lastSequence; sequence++)
        {
            if (_file.Run("SELECT message FROM actorxml_journal WHERE persistence_id = $1 AND sequence_number = $2 AND NOT deleted", PersistenceId, sequence) is not [byte[] stored])
                throw new StoreDamagedException($"journal event {sequence} is missing");
            Checksum.Open(stored, $"journal event {sequence}");
        }
    }

    public object EventOf(byte[] commits, IEnumerable<long> settled) => new LogEvent(commits);

    public void SyncLeftovers() => _file.SyncLeftovers();

    public void Compact() => _file.Compact();

    /// <summary>Gives the space of trimmed events back to the file system.</summary>
    public void Shrink() => _file.Run("PRAGMA incremental_vacuum");

    public void Dispose()
    {
        using (var pooled = new SqliteConnection(ConnectionString))
            SqliteConnection.ClearPool(pooled);
        _file.Dispose();
    }
}
