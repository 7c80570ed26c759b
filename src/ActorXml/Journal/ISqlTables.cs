namespace ActorXml.Journal;

/// <summary>The database that holds pages: a SQLite file, or a partition's schema in PostgreSQL. Statements must be valid in both.</summary>
internal interface ISqlTables : IDisposable
{
    /// <summary>Every column of each row, in one list. The arguments are bound to $1, $2 and so on.</summary>
    List<object> Run(string sql, params object[] arguments);

    /// <summary>Runs statements as one synced transaction.</summary>
    void Atomically(Action statements);

    void CheckStructure();

    /// <summary>Gives back the space that the last transaction needed while it ran.</summary>
    void Compact();
}

/// <summary>The journal as seen from outside Akka.Persistence, which writes and replays it.</summary>
internal interface IJournal : IDisposable
{
    string PersistenceId { get; }

    /// <summary>The number of the newest event.</summary>
    long LastSequence();

    void Check(long afterSequence, long lastSequence);

    /// <summary>What to persist for some commits, given the decisions across partitions that they carry out.</summary>
    object EventOf(byte[] commits, IEnumerable<long> settled);
}
