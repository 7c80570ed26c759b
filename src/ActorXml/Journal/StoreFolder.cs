using System.Diagnostics;
using System.Globalization;
using System.Text;
using ActorXml.Core.Storage;
using ActorXml.Files;

namespace ActorXml.Journal;

/// <summary>The files of a store, and the lock that keeps a second process out. The system drops the lock if its process dies.</summary>
internal sealed class StoreFolder : IDisposable
{
    public const int Format = DocumentDirectory.Format;

    private const string FormatLine = "ActorXml store format ";

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(25);

    /// <summary>In the order in which a move must take them: a database after its write-ahead file, and the format file last.</summary>
    private static readonly string[] OwnFiles = ["lock", DiskRoom.ReserveFile, .. from file in (string[])["pages.db", "journal.db"] from part in (string[])["-journal", "-wal", "-shm", ""] select file + part, "format"];

    private IDisposable? _lock;

    private StoreFolder(string path) => Path = path;

    public string Path { get; }

    public string JournalFile => JournalFileIn(Path);

    public string PagesFile => System.IO.Path.Combine(Path, "pages.db");

    /// <summary>The format file is written last, so without it the store's creation never finished.</summary>
    public bool IsComplete => File.Exists(FormatFile);

    private string FormatFile => System.IO.Path.Combine(Path, "format");

    public static string JournalFileIn(string directory) => System.IO.Path.Combine(directory, "journal.db");

    public static bool HoldsStore(string directory) => new StoreFolder(directory) is var folder && (folder.IsComplete || File.Exists(folder.PagesFile) || File.Exists(folder.JournalFile));

    public static async Task<StoreFolder> LockAsync(string directory, TimeSpan timeout, CancellationToken cancellationToken)
    {
        if (string.IsNullOrWhiteSpace(directory))
            throw new ActorXmlException("The store's folder must have a name.");
        var folder = new StoreFolder(System.IO.Path.GetFullPath(directory));
        string doing = $"open the store in '{folder.Path}'";
        FileErrors.Guard(doing, folder.ReadFormat);
        FileErrors.Guard(doing, () => Directory.CreateDirectory(folder.Path));
        for (var waited = Stopwatch.StartNew(); !FileErrors.Guard(doing, folder.TryLock); await Task.Delay(PollInterval, cancellationToken).ConfigureAwait(false))
        {
            if (timeout != Timeout.InfiniteTimeSpan && waited.Elapsed >= timeout)
            {
                throw new ActorXmlException(string.Create(
                    CultureInfo.InvariantCulture,
                    $"The store in '{folder.Path}' is open in another process, or elsewhere in this one, and was not closed within {timeout.TotalSeconds} s (OpenTimeout, or --wait)."));
            }
        }

        return folder;
    }

    /// <summary>The format that the folder names, or 0 if it names none yet. One that is too new is refused.</summary>
    public int ReadFormat()
    {
        if (!IsComplete)
            return 0;
        string line = File.ReadAllText(FormatFile).TrimEnd();
        if (!line.StartsWith(FormatLine, StringComparison.Ordinal) || !int.TryParse(line[FormatLine.Length..], CultureInfo.InvariantCulture, out int format) || format < 1)
            throw new StoreDamagedException($"'{FormatFile}' does not name a format");
        if (format > Format)
            throw new ActorXmlException($"The store in '{Path}' has format {format}, and this version of ActorXml reads only up to format {Format}. Use a newer version. Nothing was changed.");
        return format;
    }

    /// <summary>The folders that lead to one. Any of them may have been created for the store, by this process or by one that was killed.</summary>
    public static IEnumerable<string> FoldersAbove(string fullPath)
    {
        string? folder = System.IO.Path.TrimEndingDirectorySeparator(fullPath);
        while ((folder = System.IO.Path.GetDirectoryName(folder)) is not null)
            yield return folder;
    }

    /// <summary>The way to the store is synced first, since no later open does that for a store that has its format file.</summary>
    public void MarkComplete()
    {
        foreach (string folder in FoldersAbove(Path))
            DurableFile.SyncFolder(folder);
        DurableFile.Replace(FormatFile, file => file.Write(Encoding.ASCII.GetBytes($"{FormatLine}{Format}\n")));
    }

    /// <summary>Moves a closed store's files into a folder above, the way to which is synced already.</summary>
    public void MoveFilesTo(string target)
    {
        foreach (string file in OwnFiles.Where(file => File.Exists(System.IO.Path.Join(Path, file))))
            DurableFile.Rename(System.IO.Path.Join(Path, file), System.IO.Path.Join(target, file));
        DurableFile.SyncFolder(target);
    }

    /// <summary>Writes a file that the user named, unless it is one of the store's own.</summary>
    /// <param name="path">The file, or a device or pipe, which is written to and stays what it is.</param>
    /// <param name="write">Writes the content.</param>
    /// <param name="followLinks">False replaces whatever has this name, be it a link or a pipe.</param>
    public static void WriteOutside(string path, Action<Stream> write, bool followLinks) => FileErrors.Guard($"write '{path}'", () =>
    {
        string full = path.Length > 0 ? System.IO.Path.GetFullPath(path) : throw new IOException("the file must have a name.");
        if (Devices.IsWindowsDevice(full))
        {
            using var named = followLinks ? Devices.Open(full) : throw new IOException("Windows keeps that name for a device.");
            write(named);
            return;
        }

        if (Directory.Exists(full) || !Directory.Exists(System.IO.Path.GetDirectoryName(full)))
            throw new IOException(Directory.Exists(full) ? "it is a folder." : "its folder does not exist.");
        string real = (followLinks ? RealPath.Of(full) : System.IO.Path.Join(RealPath.Of(System.IO.Path.GetDirectoryName(full)!), System.IO.Path.GetFileName(full)))
            ?? throw new IOException("its links go round in a circle.");
        if (OwnFiles.Contains(System.IO.Path.GetFileName(real), StringComparer.OrdinalIgnoreCase) && HoldsStore(System.IO.Path.GetDirectoryName(real)!))
            throw new IOException("it is one of the store's own files.");

        using var device = followLinks ? Devices.OpenOrNull(full, real) : null;
        if (device is null)
            DurableFile.Replace(real, write);
        else
            write(device);
    });

    public void Dispose() => _lock?.Dispose();

    private bool TryLock() => (_lock = FileLock.TryTake(System.IO.Path.Combine(Path, "lock"))) is not null;
}
