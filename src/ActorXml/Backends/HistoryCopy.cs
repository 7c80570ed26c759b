using ActorXml.Core.Documents;
using ActorXml.Core.History;
using ActorXml.Files;

namespace ActorXml;

/// <summary>
/// A document's history on its way into a backup or to another name, in scratch space. It is a list of parts that each carry a
/// checksum: the marks, then runs of entries, oldest first, and then the segments of each replaced version.
/// </summary>
internal sealed class HistoryCopy : IDisposable
{
    private const int RunBytes = 64 * 1024;
    private const string What = "a copy of a history";

    private readonly ScratchSegments _parts = new();
    private readonly ByteWriter _run = new();

    // For each part, the import whose replaced version it belongs to, or 0.
    private readonly List<long> _imports = [];

    public HistoryMarks Marks => HistoryMarks.Decode(ContentOf(0));

    public IEnumerable<byte[]> Entries => PartsOf(0).Skip(1).SelectMany(Split);

    public IEnumerable<(long Import, IEnumerable<byte[]> Segments)> Replaced => _imports.Where(import => import != 0).Distinct().Select(import => (import, PartsOf(import)));

    /// <summary>How it travels. Each goes to <see cref="AddPart"/> at the other end.</summary>
    public IEnumerable<byte[]> Parts
    {
        get
        {
            EndRun();
            return Enumerable.Range(0, _imports.Count).Select(index => _parts.Read(index)!);
        }
    }

    public void Add(HistoryMarks marks) => Add(0, marks.Encode());

    public void AddEntry(byte[] entry)
    {
        _run.Bytes(entry);
        if (_run.Length >= RunBytes)
            EndRun();
    }

    public void AddReplaced(long import, byte[] segment)
    {
        EndRun();
        Add(import, segment);
    }

    public void AddPart(byte[] part)
    {
        long import = new ByteReader(Checksum.Open(part, What)).Number();
        _parts.Write(_imports.Count, part);
        _imports.Add(import);
    }

    public void Dispose() => _parts.Dispose();

    private static List<byte[]> Split(byte[] run)
    {
        List<byte[]> entries = [];
        for (var reader = new ByteReader(run); !reader.AtEnd;)
            entries.Add(reader.Bytes().ToArray());
        return entries;
    }

    private void Add(long import, ReadOnlySpan<byte> content)
    {
        var part = new ByteWriter(content.Length + (2 * sizeof(long)));
        part.Number(import);
        part.Raw(content);
        AddPart(Checksum.Seal(part));
    }

    private void EndRun()
    {
        if (_run.Length > 0)
            Add(0, _run.Written);
        _run.Length = 0;
    }

    /// <summary>They stand together.</summary>
    private IEnumerable<byte[]> PartsOf(long import)
    {
        EndRun();
        return Enumerable.Range(_imports.IndexOf(import), _imports.Count).TakeWhile(index => index < _imports.Count && _imports[index] == import).Select(ContentOf);
    }

    private byte[] ContentOf(int index)
    {
        var reader = new ByteReader(Checksum.Open(_parts.Read(index), What));
        reader.Number();
        return reader.Rest.ToArray();
    }
}
