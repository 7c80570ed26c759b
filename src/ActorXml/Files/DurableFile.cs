using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace ActorXml.Files;

internal static class DurableFile
{
    private const int ReplaceExisting = 1, WriteThrough = 8;

    /// <summary>Writes a temporary file, syncs it and renames it, so that the path holds either all of the old file or all of the new.</summary>
    public static void Replace(string path, Action<Stream> write)
    {
        string folder = Path.GetDirectoryName(path)!, temporary = Path.Combine(folder, $".actorxml-{Guid.NewGuid():N}.tmp");
        try
        {
            using (var file = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(path))
                    File.SetUnixFileMode(file.SafeFileHandle, File.GetUnixFileMode(path));
                write(file);
                file.Flush(flushToDisk: true);
            }

            Rename(temporary, path);
            SyncFolder(folder);
        }
        finally
        {
            if (File.Exists(temporary))
                File.Delete(temporary);
        }
    }

    /// <summary>Replaces the target. The new name survives a power cut once <see cref="SyncFolder"/> has followed.</summary>
    public static void Rename(string fullPath, string fullTarget)
    {
        if (!OperatingSystem.IsWindows())
            File.Move(fullPath, fullTarget, overwrite: true);
        else if (!MoveFileEx(WithoutLengthLimit(fullPath), WithoutLengthLimit(fullTarget), ReplaceExisting | WriteThrough))
            throw new IOException(Marshal.GetLastPInvokeErrorMessage(), Marshal.GetHRForLastWin32Error());
    }

    /// <summary>Makes a rename or a new file in the folder survive a power cut. Windows has no such call, and writes each rename through.</summary>
    public static void SyncFolder(string folder)
    {
        if (OperatingSystem.IsWindows() || Open(Encoding.UTF8.GetBytes(folder + '\0'), 0) is not (>= 0 and var descriptor))
            return;
        using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
        try
        {
            // Unlike fsync, this is F_FULLFSYNC on macOS.
            RandomAccess.FlushToDisk(handle);
        }
        catch (Exception refusal) when (refusal is IOException or UnauthorizedAccessException)
        {
            // Some file systems refuse to sync a folder. The file itself is safe by now, so that is no reason to fail.
        }
    }

    /// <summary>The form in which Windows takes a path of more than 260 characters.</summary>
    internal static string WithoutLengthLimit(string fullPath) => fullPath switch
    {
        ['\\', '\\', '?' or '.', '\\', ..] => fullPath,
        ['\\', '\\', .. var share] => $@"\\?\UNC\{share}",
        _ => $@"\\?\{fullPath}",
    };

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    [DllImport("kernel32", EntryPoint = "MoveFileExW", CharSet = CharSet.Unicode, SetLastError = true)]
    private static extern bool MoveFileEx(string path, string target, int flags);
}
