namespace ActorXml.Journal;

/// <summary>The database that holds pages: a SQLite file, or a partition's tables in PostgreSQL. Statements must be valid in both.</summary>
internal interface ISqlTables : IDisposable
{
    /// <summary>What stands before the name of each table.</summary>
    string Prefix => "";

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

    /// <summary>Deletes the events that a checkpoint covers. False leaves that to Akka.Persistence.</summary>
    bool TryTrim(long lastCovered) => false;

    /// <summary>The numbers that stay unused because a database may have lost their commits. Null for a journal that loses none.</summary>
    VersionGaps? Gaps => null;

    /// <summary>The number that the commit after the last one that recovery found follows. A new gap may begin there.</summary>
    long ResumeAfter(long lastCommit) => lastCommit;
}
