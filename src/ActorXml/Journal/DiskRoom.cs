// Reading a store, and dropping a document from it, both need a little room on the disk. So the folder has a file that only
// takes room. When the disk fills up, that file is deleted, and nothing but a drop may use what it frees.

using System.Security.Cryptography;

namespace ActorXml.Journal;

/// <summary>Watches the free room on the disk of a store's folder.</summary>
internal sealed class DiskRoom(string folder)
{
    public const string ReserveFile = "reserve";

    private const int ReserveBytes = 512 * 1024;

    /// <summary>With less free, the next commit may not fit.</summary>
    private const long Full = 128 * 1024;

    /// <summary>With less free, a checkpoint may not fit.</summary>
    private const long Tight = 256 << 20;

    private readonly string _reserve = Path.Join(folder, ReserveFile);
    private readonly Lock _gate = new();
    private volatile bool _wasFull;

    /// <summary>Lets a test play a disk that fills up.</summary>
    public Func<long> FreeBytes { get; set; } = () => new DriveInfo(folder).AvailableFreeSpace;

    public bool IsTight => FreeOrUnknown() < Tight;

    /// <summary>Looks at the disk, gives up the reserve if it is full, and takes that back if there is room again. True if it is full.</summary>
    /// <param name="mayReserve">False for a folder that is not known to be a sound store.</param>
    public bool Review(bool mayReserve = true)
    {
        lock (_gate)
        {
            try
            {
                long free = FreeOrUnknown();
                bool hasReserve = new FileInfo(_reserve) is { Exists: true, Length: ReserveBytes };
                _wasFull = free < (hasReserve ? Full : 2 * ReserveBytes);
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

    /// <summary>Throws if the disk was full when last looked at, and still is.</summary>
    public void RequireRoom()
    {
        if (_wasFull && Review())
            throw new ActorXmlException("The store's disk is full, and nothing was changed. Drop a document, or free some room.", new IOException("No space is left on the device."));
    }

    private long FreeOrUnknown()
    {
        try
        {
            return FreeBytes();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return long.MaxValue;
        }
    }

    /// <summary>Its bytes are random, or a file system that compresses would set nothing aside.</summary>
    private void Reserve() => File.WriteAllBytes(_reserve, RandomNumberGenerator.GetBytes(ReserveBytes));
}
