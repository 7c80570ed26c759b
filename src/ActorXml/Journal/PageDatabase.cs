using System.Collections.Concurrent;
using System.Globalization;
using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>Segments of pages and the manifest. It is apart from the journal, so that a checkpoint never holds up a commit.</summary>
internal sealed partial class PageDatabase(ISqlTables writer, ISqlTables reader) : IDisposable
{
    private const int MostWaitingBytes = 1 << 20, RowBytes = 100;

    /// <summary>How many rows the first transaction of a deletion takes, and the most that any takes.</summary>
    private const int FirstStep = 8, LastStep = 2048;

    private readonly ISqlTables _writer = writer, _reader = reader;
    private readonly string _prefix = writer.Prefix;
    private readonly ConcurrentDictionary<(long Document, long Segment), byte[]> _waiting = new();
    private readonly Lock _writing = new();
    private long _waitingBytes, _bytesInTransaction;

    /// <summary>Where imports sort their indexes. Null for the system's temporary folder.</summary>
    public string? ScratchFolder { get; init; }

    /// <summary>Null unless the database is a file in a store's folder.</summary>
    public DiskRoom? Disk { get; init; }

    /// <summary>Also stands in the journal's file, so that a journal from elsewhere or an emptied one is noticed.</summary>
    public long StoreId => _writer.Run("PRAGMA user_version") is [long id] ? id : 0;

    /// <summary>The statements that create the tables, given their <see cref="ISqlTables.Prefix"/> and the database's names for a 64-bit integer and for bytes.</summary>
    public static string Tables(string prefix, string integer, string blob) => $"""
        CREATE TABLE {prefix}segments (document {integer} NOT NULL, segment {integer} NOT NULL, bytes {blob} NOT NULL, PRIMARY KEY (document, segment));
        CREATE TABLE {prefix}entries (
            document {integer} NOT NULL, stream {integer} NOT NULL, first {integer} NOT NULL, last {integer} NOT NULL, count {integer} NOT NULL,
            size {integer} NOT NULL, bytes {blob} NOT NULL, PRIMARY KEY (document, stream, first));
        CREATE TABLE {prefix}manifest (bytes {blob} NOT NULL);
        """;

    /// <summary>For what only gives room back. The data is safe without it, so reporting a failure would be wrong.</summary>
    public static void UnlessItFails(Action tidy)
    {
        try
        {
            tidy();
        }
        catch (ActorXmlException)
        {
            // The room is given back by a later try.
        }
    }

    public void Initialize(int storeId)
    {
        _writer.Run("PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL");
        _writer.Atomically(() =>
        {
            _writer.Run($"""
                {Tables(_prefix, "INTEGER", "BLOB")}
                PRAGMA user_version = {storeId}
                """);
            _writer.Run($"INSERT INTO {_prefix}manifest VALUES ($1)", new Manifest(0, 0, []).Encode());
        });
    }

    public Manifest ReadManifest() =>
        _writer.Run($"SELECT bytes FROM {_prefix}manifest") is [byte[] stored] ? Manifest.Decode(stored) : throw new StoreDamagedException("the checkpoint's manifest is missing from pages.db");

    /// <summary>Null if there is no such segment.</summary>
    public byte[]? Read(long document, long segment)
    {
        PageFaults.ThrowIfRefused();
        return _waiting.GetValueOrDefault((document, segment))
            ?? (_reader.Run($"SELECT bytes FROM {_prefix}segments WHERE document = $1 AND segment = $2", document, segment) is [byte[] stored] ? stored : null);
    }

    public List<long> Documents() => [.. _writer.Run($"SELECT DISTINCT document FROM {_prefix}segments WHERE document > 0").OfType<long>()];

    /// <summary>The ids of the documents that were deleted ahead of a checkpoint. They stand as the segments of document 0.</summary>
    public List<long> Marks() => [.. _reader.Run($"SELECT segment FROM {_prefix}segments WHERE document = 0").OfType<long>()];

    /// <summary>Unlike other writes it may use the last room on the disk, since it is how room is made.</summary>
    public void Mark(List<long> documents) => ForEach(documents, document => _writer.Run($"INSERT INTO {_prefix}segments VALUES (0, $1, $2) ON CONFLICT DO NOTHING", document, Array.Empty<byte>()));

    public void Unmark(List<long> documents) => ForEach(documents, document => Delete(0, document, document + 1));

    public long LastDocument() => _reader.Run($"SELECT max(document) FROM {_prefix}segments") is [long last] ? last : 0;

    public long LastSegment(long document) => _reader.Run($"SELECT max(segment) FROM {_prefix}segments WHERE document = $1", document) is [long last] ? last : 0;

    public long SizeOf(long document) => _reader.Run($"SELECT sum(length(bytes)) FROM {_prefix}segments WHERE document = $1", document) is [long size] ? size : 0;

    /// <summary>Adds a segment that nothing durable refers to yet. It waits in memory, to share a transaction with others.</summary>
    public void Add(long document, long segment, byte[] stored)
    {
        _waiting[(document, segment)] = stored;
        if (Interlocked.Add(ref _waitingBytes, stored.Length + RowBytes) >= MostWaitingBytes)
            Commit(() => { });
    }

    /// <summary>Makes a segment durable, and all that were added before it.</summary>
    public void Sync(long document, long segment)
    {
        if (IsWaiting(document, segment))
            Commit(() => { });
    }

    public bool IsWaiting(long document, long segment) => _waiting.ContainsKey((document, segment));

    /// <summary>One synced transaction, with the segments that wait. If it fails they wait on, until their writers discard them.</summary>
    public void Commit(Action writes)
    {
        lock (_writing)
        {
            var rows = _waiting.ToArray();
            Atomically(() =>
            {
                foreach (var ((document, segment), stored) in rows.OrderBy(row => row.Key))
                    Write(document, segment, stored);
                writes();
            });
            Array.ForEach(rows, row => Forget(row.Key));
        }
    }

    /// <summary>One synced transaction by itself.</summary>
    public void Atomically(Action writes)
    {
        lock (_writing)
        {
            try
            {
                _bytesInTransaction = 0;
                _writer.Atomically(writes);
            }
            finally
            {
                if (Disk?.IsTight == true)
                    Compact();
            }
        }
    }

    /// <summary>Gives back the room that the latest transactions needed while they ran.</summary>
    public void Compact() => UnlessItFails(_writer.Compact);

    /// <summary>Takes back a document's segments from one on, after a write that failed. Those that cannot be deleted now go later.</summary>
    public void Discard(long document, long from) => UnlessItFails(() =>
    {
        lock (_writing)
            ForgetWaiting(document, from);
        DeleteInSteps(from == 0 ? [EntriesOf(document, "TRUE"), SegmentsOf(document, 0)] : [SegmentsOf(document, from)]);
    });

    public void ForgetWaiting(long document, long from)
    {
        foreach (var (row, _) in _waiting.Where(waiting => waiting.Key.Document == document && waiting.Key.Segment >= from))
            Forget(row);
    }

    /// <summary>Deletes histories, and documents with their cooperative work.</summary>
    public void Delete(IEnumerable<long> lineages, IEnumerable<long> documents) =>
        DeleteInSteps([.. lineages.Select(lineage => EntriesOf(lineage, $"NOT {OfWork}")), .. documents.SelectMany(document => new[] { EntriesOf(document, OfWork), SegmentsOf(document, 0) })]);

    public void Write(long document, long segment, byte[] stored) =>
        _writer.Run($"INSERT INTO {_prefix}segments VALUES ($1, $2, $3) ON CONFLICT (document, segment) DO UPDATE SET bytes = $3", document, segment, Fitting(stored));

    public void Write(Manifest manifest) => _writer.Run($"UPDATE {_prefix}manifest SET bytes = $1", Fitting(manifest.Encode()));

    public void Delete(long document, long from, long to) => _writer.Run($"DELETE FROM {_prefix}segments WHERE document = $1 AND segment >= $2 AND segment < $3", document, from, to);

    public void CheckStructure() => _writer.CheckStructure();

    public void Dispose()
    {
        _reader.Dispose();
        _writer.Dispose();
    }

    /// <summary>Throws if the disk has no room for the transaction with this in it.</summary>
    private byte[] Fitting(byte[] bytes)
    {
        Disk?.RequireRoom(_bytesInTransaction += bytes.Length + RowBytes);
        return bytes;
    }

    private void ForEach(List<long> documents, Action<long> write)
    {
        if (documents.Count > 0)
            Atomically(() => documents.ForEach(write));
    }

    private void Forget((long Document, long Segment) row)
    {
        if (_waiting.TryRemove(row, out byte[]? stored))
            Interlocked.Add(ref _waitingBytes, -(stored.Length + RowBytes));
    }

    private static Rows SegmentsOf(long document, long from) => new("segments", "segment", "segment >= $2", [document, from]);

    /// <summary>SQLite needs about as much room to delete rows as they take, so each transaction deletes no more than those before it have freed.</summary>
    private void DeleteInSteps(IEnumerable<Rows> all)
    {
        var left = new Queue<Rows>(all);
        for (int step = FirstStep; left.Count > 0; step = Math.Min(2 * step, LastStep))
        {
            Atomically(() =>
            {
                for (int allowance = step; allowance > 0 && left.TryPeek(out var rows);)
                {
                    if ((allowance -= DeleteSome(rows, allowance)) > 0)
                        left.Dequeue();
                }
            });
            Compact();
        }
    }

    private int DeleteSome(Rows rows, int most)
    {
        string some = string.Create(CultureInfo.InvariantCulture, $"SELECT {rows.Key} FROM {_prefix}{rows.Table} WHERE document = $1 AND {rows.Condition} LIMIT {most}");
        return _writer.Run($"DELETE FROM {_prefix}{rows.Table} WHERE document = $1 AND ({rows.Key}) IN ({some}) RETURNING document", rows.Arguments).Count;
    }

    /// <summary>Some of one document's rows in a table. The document is the first argument.</summary>
    private sealed record Rows(string Table, string Key, string Condition, object[] Arguments);
}
