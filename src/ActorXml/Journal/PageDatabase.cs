using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>Segments of pages and the manifest. It is apart from the journal, so that a checkpoint never holds up a commit.</summary>
internal sealed class PageDatabase(ISqlTables writer, ISqlTables reader) : IDisposable
{
    private readonly ISqlTables _writer = writer, _reader = reader;

    /// <summary>Also stands in the journal's file, so that a journal from elsewhere or an emptied one is noticed.</summary>
    public long StoreId => _writer.Run("PRAGMA user_version") is [long id] ? id : 0;

    /// <summary>The statements that create the tables, given the database's names for a 64-bit integer and for bytes.</summary>
    public static string Tables(string integer, string blob) => $"""
        CREATE TABLE segments (document {integer} NOT NULL, segment {integer} NOT NULL, bytes {blob} NOT NULL, PRIMARY KEY (document, segment));
        CREATE TABLE entries (
            document {integer} NOT NULL, stream {integer} NOT NULL, first {integer} NOT NULL, last {integer} NOT NULL, count {integer} NOT NULL,
            size {integer} NOT NULL, bytes {blob} NOT NULL, PRIMARY KEY (document, stream, first));
        CREATE TABLE manifest (bytes {blob} NOT NULL);
        """;

    public void Initialize(int storeId)
    {
        _writer.Run("PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL");
        _writer.Atomically(() =>
        {
            _writer.Run($"""
                {Tables("INTEGER", "BLOB")}
                PRAGMA user_version = {storeId}
                """);
            _writer.Run("INSERT INTO manifest VALUES ($1)", new Manifest(0, 0, []).Encode());
        });
    }

    public Manifest ReadManifest() =>
        _writer.Run("SELECT bytes FROM manifest") is [byte[] stored] ? Manifest.Decode(stored) : throw new StoreDamagedException("the checkpoint's manifest is missing from pages.db");

    public byte[][] Read(string name, long document, long segment)
    {
        PageFaults.ThrowIfRefused();
        string what = $"page segment {segment} of '{name}'";
        return _reader.Run("SELECT bytes FROM segments WHERE document = $1 AND segment = $2", document, segment) is [byte[] stored]
            ? SegmentCodec.Decode(document, segment, stored, what)
            : throw new StoreDamagedException($"{what} is missing");
    }

    public List<long> Documents() => [.. _writer.Run("SELECT DISTINCT document FROM segments").OfType<long>()];

    public long SizeOf(long document) => _reader.Run("SELECT sum(length(bytes)) FROM segments WHERE document = $1", document) is [long size] ? size : 0;

    public void Atomically(Action writes)
    {
        _writer.Atomically(writes);
        try
        {
            _writer.Compact();
        }
        catch (ActorXmlException)
        {
            // This only gives space back. The writes are safe, and reporting them as failed would be wrong.
        }
    }

    public void Write(long document, SavePlan plan)
    {
        foreach (var (segment, bytes) in plan.Encode(document))
            _writer.Run("INSERT INTO segments VALUES ($1, $2, $3)", document, segment, bytes);
    }

    public void Write(Manifest manifest) => _writer.Run("UPDATE manifest SET bytes = $1", manifest.Encode());

    public void Delete(long document, long segment) => _writer.Run("DELETE FROM segments WHERE document = $1 AND segment = $2", document, segment);

    public void Delete(long document)
    {
        _writer.Run("DELETE FROM segments WHERE document = $1", document);
        _writer.Run("DELETE FROM entries WHERE document = $1", document);
    }

    public List<EntryChunk> Chunks(long document, EntryStream stream) =>
    [
        .. _reader.Run("SELECT first, last, count, size FROM entries WHERE document = $1 AND stream = $2 ORDER BY first", document, (int)stream)
            .Chunk(4)
            .Select(row => row is [long first, long last, long count, long size] ? new EntryChunk(first, last, count, size) : throw new StoreDamagedException("a row of pages.db is malformed")),
    ];

    public byte[][] ReadEntries(long document, EntryStream stream, long first, string what) =>
        _reader.Run("SELECT bytes FROM entries WHERE document = $1 AND stream = $2 AND first = $3", document, (int)stream, first) is [byte[] stored]
            ? SegmentCodec.Decode(document, first, stored, what)
            : throw new StoreDamagedException($"{what} is missing");

    public void Write(long document, EntryStream stream, EntryChunk chunk, byte[] bytes) =>
        _writer.Run(
            "INSERT INTO entries VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (document, stream, first) DO UPDATE SET last = $4, count = $5, size = $6, bytes = $7",
            document, (int)stream, chunk.First, chunk.Last, chunk.Count, chunk.Size, bytes);

    public void DeleteEntries(long document, EntryStream stream, long before) =>
        _writer.Run("DELETE FROM entries WHERE document = $1 AND stream = $2 AND first < $3", document, (int)stream, before);

    public void CheckStructure() => _writer.CheckStructure();

    public void Dispose()
    {
        _reader.Dispose();
        _writer.Dispose();
    }
}
