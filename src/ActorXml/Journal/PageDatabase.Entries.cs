using System.Globalization;

namespace ActorXml.Journal;

// The table of entries. A history's rows stand under its lineage, and those of cooperative work under the document's id.
internal sealed partial class PageDatabase
{
    private static readonly string OfWork = string.Create(CultureInfo.InvariantCulture, $"stream = {(int)EntryStream.Work}");

    public List<EntryChunk> Chunks(long document, EntryStream stream) =>
    [
        .. _reader.Run($"SELECT first, last, count, size FROM {_prefix}entries WHERE document = $1 AND stream = $2 ORDER BY first", document, (long)stream)
            .Chunk(4)
            .Select(row => row is [long first, long last, long count, long size] ? new EntryChunk(first, last, count, size) : throw MalformedRow()),
    ];

    /// <summary>The size of each of a lineage's streams that is not a list of entries: its marks, and its replaced versions.</summary>
    public Dictionary<long, long> SizesBesideEntries(long lineage) => _reader
        .Run($"SELECT stream, CAST(sum(size) AS BIGINT) FROM {_prefix}entries WHERE document = $1 AND (stream < 0 OR stream = $2) GROUP BY stream", lineage, (long)EntryStream.Marks)
        .Chunk(2)
        .Select(row => row is [long stream, long size] ? (stream, size) : throw MalformedRow())
        .ToDictionary();

    /// <summary>The most entries, and the most bytes, that any history has.</summary>
    public (long Count, long Size) LargestHistory()
    {
        string sums = $"SELECT sum(count) AS entries, sum(size) AS bytes FROM {_prefix}entries WHERE stream = $1 GROUP BY document";
        return _writer.Run($"SELECT CAST(max(entries) AS BIGINT), CAST(max(bytes) AS BIGINT) FROM ({sums}) AS sums", (long)EntryStream.History) is [long count, long size] ? (count, size) : default;
    }

    public List<long> Lineages() => [.. _writer.Run($"SELECT DISTINCT document FROM {_prefix}entries WHERE document > 0").OfType<long>()];

    /// <summary>Null if there is none.</summary>
    public byte[]? ReadRow(long document, long stream, long first) =>
        _reader.Run($"SELECT bytes FROM {_prefix}entries WHERE document = $1 AND stream = $2 AND first = $3", document, stream, first) is [byte[] stored] ? stored : null;

    public void WriteRow(long document, long stream, EntryChunk chunk, byte[] bytes) =>
        _writer.Run(
            $"INSERT INTO {_prefix}entries VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (document, stream, first) DO UPDATE SET last = $4, count = $5, size = $6, bytes = $7",
            document, stream, chunk.First, chunk.Last, chunk.Count, chunk.Size, Fitting(bytes));

    public void DeleteRows(long document, long stream, long before) =>
        _writer.Run($"DELETE FROM {_prefix}entries WHERE document = $1 AND stream = $2 AND first < $3", document, stream, before);

    /// <summary>Deletes the versions that the imports up to one have replaced.</summary>
    public void DeleteReplaced(long lineage, long lastImport) => DeleteInSteps([EntriesOf(lineage, "stream < 0 AND stream >= $2", -lastImport)]);

    private static Rows EntriesOf(long document, string condition, params object[] more) => new("entries", "stream, first", condition, [document, .. more]);

    private static StoreDamagedException MalformedRow() => new("a row of pages.db is malformed");
}
