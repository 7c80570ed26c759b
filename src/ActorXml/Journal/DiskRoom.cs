// Reading a store, and dropping a document from it, both need a little room on the disk. So the folder has a file that only
// takes room. When the disk fills up, that file is deleted, and nothing but a drop may use what it frees.
//
// SQLite writes everything twice: to its write-ahead file, and later from there into the database. A full disk would strand it
// in between, and the copying would eat whatever room came free. So on a tight disk a write must fit twice, and is copied at once.

using System.Security.Cryptography;

namespace ActorXml.Journal;

/// <summary>Watches the free room on the disk of a store's folder.</summary>
internal sealed class DiskRoom(string folder)
{
    public const string ReserveFile = "reserve";

    private const int ReserveBytes = 512 * 1024;

    /// <summary>With less free, the next commit may not fit.</summary>
    private const long Full = 128 * 1024;

    /// <summary>If a write of up to this size does not fit, the disk is full. A larger one is just too large.</summary>
    private const long SmallWrite = 128 * 1024;

    private const long MostUncopied = 256 * 1024;

    /// <summary>Each commit asks whether the disk is tight, so a no stands for this long.</summary>
    private const int RoomyMilliseconds = 50;

    /// <summary>With less free, a checkpoint may not fit.</summary>
    private const long Tight = 256 << 20;

    private readonly string _reserve = Path.Join(folder, ReserveFile);
    private readonly Lock _gate = new();
    private volatile bool _wasFull;
    private long _roomyUntil;

    /// <summary>Lets a test play a disk that fills up.</summary>
    public Func<long> FreeBytes { get; set => (field, _roomyUntil) = (value, 0); } = () => new DriveInfo(folder).AvailableFreeSpace;

    /// <summary>It stays true after a full disk until the reserve has been taken back.</summary>
    public bool IsTight => _wasFull || (Environment.TickCount64 >= Volatile.Read(ref _roomyUntil) && FreeOrUnknown() < Tight);

    /// <summary>How long a write-ahead file may grow on a tight disk.</summary>
    public long UncopiedAllowance => Math.Min(MostUncopied, FreeOrUnknown() / 4);

    /// <summary>Looks at the disk, gives up the reserve if it is full, and takes that back if there is room again. True if it is full.</summary>
    /// <param name="mayReserve">False for a folder that is not known to be a sound store.</param>
    /// <param name="wanted">What should be free beyond the least.</param>
    public bool Review(bool mayReserve = true, long wanted = 0)
    {
        lock (_gate)
        {
            try
            {
                long free = FreeOrUnknown();
                bool hasReserve = new FileInfo(_reserve) is { Exists: true, Length: ReserveBytes };
                _wasFull = free < (hasReserve ? Full + wanted : 2 * ReserveBytes);
                if (_wasFull)
                    File.Delete(_reserve);
                else if (!hasReserve && mayReserve)
                    Reserve();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // The store works without a reserve, and a write that cannot be made says why.
            }

            return _wasFull;
        }
    }

    /// <summary>Throws unless a write of about so many bytes will leave room to read the store and to drop a document.</summary>
    public void RequireRoom(long bytes = 0)
    {
        if (!IsTight)
            return;
        if (Review(wanted: 2 * Math.Min(bytes, SmallWrite)) || FreeOrUnknown() < Full + (2 * bytes))
            throw new ActorXmlException("The store's disk is full, and nothing was changed. Drop a document, or free some room.", new IOException("No space is left on the device."));
    }

    private long FreeOrUnknown()
    {
        try
        {
            long free = FreeBytes();
            Volatile.Write(ref _roomyUntil, free < Tight ? 0 : Environment.TickCount64 + RoomyMilliseconds);
            return free;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return long.MaxValue;
        }
    }

    /// <summary>Its bytes are random, or a file system that compresses would set nothing aside.</summary>
    private void Reserve() => File.WriteAllBytes(_reserve, RandomNumberGenerator.GetBytes(ReserveBytes));
}
