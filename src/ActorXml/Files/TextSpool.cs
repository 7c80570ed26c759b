using System.Text;
using Microsoft.Win32.SafeHandles;

namespace ActorXml.Files;

/// <summary>
/// Keeps a text that comes in pieces of whole characters: its start in memory, and the rest in a temporary file. The file goes
/// when the spool is disposed or collected.
/// </summary>
internal sealed class TextSpool : IDisposable
{
    private const int MaxInMemory = 512 * 1024;

    private readonly List<string> _inMemory = [];
    private readonly List<int> _sizesInFile = [];
    private SafeFileHandle? _file;
    private long _characters, _fileSize;

    /// <summary>Once the last has been added, they can be read any number of times, on any threads.</summary>
    public IEnumerable<string> Pieces => _inMemory.Concat(PiecesInFile());

    public void Add(string piece)
    {
        _characters += piece.Length;
        if (_characters <= MaxInMemory)
            _inMemory.Add(piece);
        else
            AddToFile(Encoding.UTF8.GetBytes(piece));
    }

    public void AddAll(IEnumerable<string> pieces)
    {
        foreach (string piece in pieces)
            Add(piece);
    }

    public void Dispose() => _file?.Dispose();

    /// <summary>Where the system allows it the file loses its name at once, so that not even a crash leaves it behind.</summary>
    private static SafeFileHandle CreateFile()
    {
        string path = Path.GetTempFileName();
        var file = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None);
        if (!OperatingSystem.IsWindows())
            File.Delete(path);
        return file;
    }

    private void AddToFile(byte[] piece)
    {
        FileErrors.Guard($"write a temporary file in '{Path.GetTempPath()}'", () => RandomAccess.Write(_file ??= CreateFile(), piece, _fileSize));
        _sizesInFile.Add(piece.Length);
        _fileSize += piece.Length;
    }

    private IEnumerable<string> PiecesInFile()
    {
        long offset = 0;
        foreach (int size in _sizesInFile)
        {
            byte[] piece = new byte[size];
            if (FileErrors.Guard("read a temporary file", () => RandomAccess.Read(_file!, piece, offset)) != size)
                throw new ActorXmlException("A temporary file has been cut short.");
            offset += size;
            yield return Encoding.UTF8.GetString(piece);
        }
    }
}
