// SQLite reaches its files through a table of functions, the VFS, and each open file through a second table. This makes a copy
// of the system's VFS the default for the whole process. A file in a recorded folder gets a copy of its second table, in which
// the calls that change the disk tell the recorder. Any other file keeps the system's table, so other tests notice nothing.

using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace ActorXml.Tests.PowerCuts;

internal static class RecordingVfs
{
    private const int Ok = 0, OpenCreate = 0x4, OpenRollbackJournal = 0x800, OpenWriteAheadFile = 0x80000;

    private static readonly ConcurrentDictionary<string, Recorder> RecordersByFolder = new();
    private static readonly ConcurrentDictionary<nint, OpenFile> OpenFiles = new();

    // These hold the delegates that native code calls, which must never be collected.
    private static readonly ConcurrentDictionary<nint, Lazy<FileMethods>> MethodsBySystemTable = new();
    private static readonly Lazy<Vfs> Installed = new(Install);

    private delegate int OpenCall(nint vfs, nint path, nint file, int flags, nint outFlags);

    private delegate int DeleteCall(nint vfs, nint path, int syncsFolder);

    private delegate int CloseCall(nint file);

    private delegate int WriteCall(nint file, nint bytes, int count, long offset);

    private delegate int TruncateCall(nint file, long length);

    private delegate int SyncCall(nint file, int flags);

    /// <summary>A folder is known by its last name, since SQLite resolves the links in a path.</summary>
    public static void Attach(string folder, Recorder recorder)
    {
        _ = Installed.Value;
        RecordersByFolder[Path.GetFileName(folder)] = recorder;
    }

    public static void Detach(string folder) => RecordersByFolder.TryRemove(Path.GetFileName(folder), out _);

    private static Vfs Install()
    {
        SQLitePCL.Batteries_V2.Init();
        var system = Marshal.PtrToStructure<Vfs>(FindVfs(0));
        var recording = system with
        {
            Name = Marshal.StringToCoTaskMemUTF8("recording"),
            Open = (vfs, path, file, flags, outFlags) => Open(path, file, flags, () => system.Open(vfs, path, file, flags, outFlags)),
            Delete = (vfs, path, syncsFolder) => Delete(path, syncsFolder != 0, () => system.Delete(vfs, path, syncsFolder)),
        };
        Assert.Equal(Ok, RegisterVfs(ToNative(recording), makeDefault: 1));
        return recording;
    }

    private static int Open(nint nativePath, nint file, int flags, Func<int> open)
    {
        string path = Marshal.PtrToStringUTF8(nativePath);
        if (RecorderOf(path) is not { } recorder)
            return open();

        string name = Path.GetFileName(path);
        int result = recorder.Perform(() => File.Exists(path) ? null : new Created(name, []), open);
        if (result != Ok)
            return result;

        // On Unix, SQLite syncs the folder along with the first sync of a journal that it may have created.
        OpenFiles[file] = new(recorder, name) { OwesFolderSync = (flags & OpenCreate) != 0 && (flags & (OpenRollbackJournal | OpenWriteAheadFile)) != 0 };
        var methods = MethodsBySystemTable.GetOrAdd(Marshal.ReadIntPtr(file), table => new(() => new(table)));
        Marshal.WriteIntPtr(file, methods.Value.Table);
        return Ok;
    }

    private static int Delete(nint nativePath, bool syncsFolder, Func<int> delete)
    {
        string path = Marshal.PtrToStringUTF8(nativePath);
        if (RecorderOf(path) is not { } recorder)
            return delete();

        int result = recorder.Perform(() => new Deleted(Path.GetFileName(path)), delete);
        if (result == Ok && syncsFolder)
            recorder.Add(new FolderSynced());
        return result;
    }

    private static Recorder? RecorderOf(string? path) => path is null ? null : RecordersByFolder.GetValueOrDefault(Path.GetFileName(Path.GetDirectoryName(path)) ?? "");

    private static nint ToNative<T>(T table)
    {
        nint memory = Marshal.AllocHGlobal(Marshal.SizeOf<T>());
        Marshal.StructureToPtr(table, memory, fDeleteOld: false);
        return memory;
    }

    [DllImport("e_sqlite3", EntryPoint = "sqlite3_vfs_find")]
    private static extern nint FindVfs(nint name);

    [DllImport("e_sqlite3", EntryPoint = "sqlite3_vfs_register")]
    private static extern int RegisterVfs(nint vfs, int makeDefault);

    /// <summary>SQLite's <c>sqlite3_vfs</c>, version 3.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Vfs
    {
        public int Version, FileSize, MaxPathLength;
        public nint Next, Name, AppData;
        public OpenCall Open;
        public DeleteCall Delete;
        [MarshalAs(UnmanagedType.ByValArray, SizeConst = 14)]
        public nint[] Others;
    }

    /// <summary>SQLite's <c>sqlite3_io_methods</c>, version 3.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct IoMethods
    {
        public int Version;
        public CloseCall Close;
        public nint Read;
        public WriteCall Write;
        public TruncateCall Truncate;
        public SyncCall Sync;
        [MarshalAs(UnmanagedType.ByValArray, SizeConst = 13)]
        public nint[] Others;
    }

    private sealed record OpenFile(Recorder Recorder, string Name)
    {
        public bool OwesFolderSync { get; set; }
    }

    /// <summary>The recording copy of one of the system's tables for open files.</summary>
    private sealed class FileMethods
    {
        private readonly IoMethods _system, _recording;

        public FileMethods(nint systemTable)
        {
            _system = Marshal.PtrToStructure<IoMethods>(systemTable);
            _recording = _system with { Close = Close, Write = Write, Truncate = Truncate, Sync = Sync };
            Table = ToNative(_recording);
        }

        public nint Table { get; }

        /// <summary>The real disk is spared the sync: only the record says what survives.</summary>
        private static int Sync(nint file, int flags)
        {
            var open = OpenFiles[file];
            open.Recorder.Sync(open.Name);
            if (open.OwesFolderSync)
                open.Recorder.Add(new FolderSynced());
            open.OwesFolderSync = false;
            return Ok;
        }

        private int Close(nint file)
        {
            OpenFiles.TryRemove(file, out _);
            return _system.Close(file);
        }

        private int Write(nint file, nint bytes, int count, long offset)
        {
            var open = OpenFiles[file];
            byte[] copy = new byte[count];
            Marshal.Copy(bytes, copy, 0, count);
            return open.Recorder.Perform(() => new Written(open.Name, offset, copy), () => _system.Write(file, bytes, count, offset));
        }

        private int Truncate(nint file, long length)
        {
            var open = OpenFiles[file];
            return open.Recorder.Perform(() => new Truncated(open.Name, length), () => _system.Truncate(file, length));
        }
    }
}
