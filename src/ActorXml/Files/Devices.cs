namespace ActorXml.Files;

/// <summary>Tells devices and pipes from files, which .NET has no call for. Renaming a file over one would destroy it.</summary>
internal static class Devices
{
    /// <summary>Opens a device or a pipe for writing. Gives null for a file, or where there is nothing yet.</summary>
    public static FileStream? OpenOrNull(string fullPath, string realPath)
    {
        bool isDevice = IsDevicePath(fullPath) || IsDevicePath(realPath);
        if (!isDevice && new FileInfo(realPath) is not { Exists: true, Length: 0 })
            return null;

        // Appending keeps what the shell has already written to a file that it opened for us.
        var stream = Open(fullPath);
        if (!stream.CanSeek)
            return stream;
        if (isDevice)
        {
            stream.Seek(0, SeekOrigin.End);
            return stream;
        }

        stream.Dispose();
        return null;
    }

    public static FileStream Open(string fullPath) => new(fullPath, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);

    /// <summary>The full path of NUL is <c>\\.\NUL</c>, which is in no folder. A drive's letter and a path after that prefix name a file.</summary>
    public static bool IsWindowsDevice(string fullPath) => OperatingSystem.IsWindows() && fullPath is ['\\', '\\', '.', '\\', .. var rest] && rest is not [_, ':', '\\', ..];

    private static bool IsDevicePath(string path) => Path.GetDirectoryName(path) is "/dev" or "/dev/fd" or "/dev/pts" or "/proc/self/fd";
}
