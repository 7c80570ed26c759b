using System.Runtime.InteropServices;

namespace ActorXml.Files;

/// <summary>An exclusive lock on a file, which ends with its process.</summary>
internal static class FileLock
{
    private const int Exclusive = 2, WithoutWaiting = 4;

    /// <summary>EWOULDBLOCK on Linux and on macOS, and Windows's sharing violation.</summary>
    private static readonly int[] Taken = [OperatingSystem.IsLinux() ? 11 : 35, unchecked((int)0x80070020)];

    /// <summary>Null if someone else has it. Throws if the file system cannot lock.</summary>
    public static IDisposable? TryTake(string path)
    {
        FileStream file;
        try
        {
            file = new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (Taken.Contains(error.HResult))
        {
            return null;
        }

        // On Unix, .NET goes on without the lock if a setting says so, or if the file system has none. So it is asked for again.
        if (OperatingSystem.IsWindows() || Lock((int)file.SafeFileHandle.DangerousGetHandle(), Exclusive | WithoutWaiting) == 0)
            return new Held(file);
        int cause = Marshal.GetLastPInvokeError();
        file.Dispose();
        return Taken.Contains(cause) ? null : throw new IOException($"its file system cannot lock files ({Marshal.GetPInvokeErrorMessage(cause)}), so a second process could damage it.");
    }

    [DllImport("libc", EntryPoint = "flock", SetLastError = true)]
    private static extern int Lock(int descriptor, int operation);

    private sealed class Held(FileStream file) : IDisposable
    {
        private const int Unlock = 8;

        private int _isDisposed;

        /// <summary>Closing is not enough while a child process that is being started still shares the descriptor.</summary>
        public void Dispose()
        {
            if (Interlocked.Exchange(ref _isDisposed, 1) == 0 && !OperatingSystem.IsWindows())
                _ = Lock((int)file.SafeFileHandle.DangerousGetHandle(), Unlock);
            file.Dispose();
        }
    }
}
