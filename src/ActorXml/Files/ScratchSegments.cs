using ActorXml.Core;
using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml.Files;

/// <summary>
/// Segments that no store keeps: an import's sorted runs, or a copy of a document. The first few stay in memory, and the rest go
/// into a file without a name, which the system frees when this is disposed or collected, or when the process ends.
/// </summary>
/// <param name="folder">Where the file is made. Null for the system's temporary folder.</param>
internal sealed class ScratchSegments(string? folder = null) : ISegments, IDisposable
{
    private const int BytesInMemory = 256 * 1024;

    private readonly Dictionary<long, byte[]> _inMemory = [];
    private readonly Dictionary<long, (long Offset, int Length)> _inFile = [];
    private readonly Lock _gate = new();
    private FileStream? _file;
    private long _lastNumber, _bytes, _fileLength;

    /// <summary>Bounds the pages of all the copies in this process.</summary>
    public static PageCache Copies { get; } = PageCache.Within(ProcessMemory.Limit / 8);

    private string Doing => $"use a temporary file in '{folder ?? Path.GetTempPath()}'";

    /// <summary>Builds a document that lives in scratch space for as long as it is in use.</summary>
    public static DocumentVersion Build(Func<BuildRoom, BuiltDocument> build)
    {
        var pages = new PageSpace(new ScratchSegments(), Copies, 0, "a copy of a document");
        using var runs = new ScratchSegments();
        var content = build(pages.RoomWith(runs, ProcessMemory.Limit / 4)).Content;
        pages.CloseSegments();
        return content;
    }

    public long NextNumber() => ++_lastNumber;

    public byte[]? Read(long segment)
    {
        lock (_gate)
        {
            if (!_inFile.TryGetValue(segment, out var place))
                return _inMemory.GetValueOrDefault(segment);
            byte[] stored = new byte[place.Length];
            FileErrors.Guard(Doing, () =>
            {
                _file!.Position = place.Offset;
                _file.ReadExactly(stored);
            });
            return stored;
        }
    }

    public void Write(long segment, byte[] stored)
    {
        lock (_gate)
        {
            _bytes += stored.Length;
            if (_bytes <= BytesInMemory)
            {
                _inMemory[segment] = stored;
                return;
            }

            FileErrors.Guard(Doing, () => RandomAccess.Write((_file ??= Create()).SafeFileHandle, stored, _fileLength));
            _inFile[segment] = (_fileLength, stored.Length);
            _fileLength += stored.Length;
        }
    }

    public void Dispose() => _file?.Dispose();

    private FileStream Create()
    {
        string path = Path.Join(folder ?? Path.GetTempPath(), $"actorxml-{Guid.NewGuid():N}.tmp");
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite, BufferSize = 0 };
        if (OperatingSystem.IsWindows())
        {
            options.Options = FileOptions.DeleteOnClose;
            return new(path, options);
        }

        options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        var file = new FileStream(path, options);
        File.Delete(path);
        return file;
    }
}
