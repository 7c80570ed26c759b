// The disk promises no more than POSIX and SQLite assume. A file's sync saves its content but not its name, the folder's
// sync saves the names but no content, and a write that is cut short harms no byte outside itself.

using System.Runtime.InteropServices;

namespace ActorXml.Tests.PowerCuts;

/// <summary>What a crash takes of all that is not synced.</summary>
internal enum Loss
{
    Everything,

    /// <summary>A killed process leaves this too, though still not synced.</summary>
    Nothing,

    /// <summary>Each change of a name, each truncation and each sector of a write has its own luck, so a later one may land without an earlier one.</summary>
    Some,
}

/// <summary>A folder after some events, which knows what is synced and what is not.</summary>
internal sealed class Disk
{
    public const int SectorSize = 512;

    /// <summary>With even odds alone, hardly any write of several sectors would land whole.</summary>
    private static readonly double[] OddsOfLanding = [0.5, 0.9, 0.98];

    private readonly Dictionary<string, DiskFile> _files = [];
    private readonly List<(string Name, DiskFile? File)> _unsyncedNames = [];
    private Dictionary<string, DiskFile> _syncedNames = [];

    public Disk(IEnumerable<DiskEvent> events)
    {
        foreach (var happened in events)
            Apply(happened);
    }

    /// <summary>The folder as it is when the power comes back.</summary>
    public FolderImage Cut(Loss loss, int seed)
    {
        var random = new Random(seed);
        double odds = loss switch
        {
            Loss.Everything => 0,
            Loss.Nothing => 1,
            _ => OddsOfLanding[random.Next(OddsOfLanding.Length)],
        };
        var luck = new Luck(random, odds, LeavesNoise: loss == Loss.Some && random.Next(2) == 0);

        var names = new Dictionary<string, DiskFile?>(_syncedNames);
        foreach (var (name, file) in _unsyncedNames.Where(_ => luck.Lands()))
            names[name] = file;
        return new(names.Where(named => named.Value is not null).ToDictionary(named => named.Key, named => named.Value.Cut(luck)));
    }

    private void Apply(DiskEvent happened)
    {
        switch (happened)
        {
            case Created created:
                _files[created.File] = new(created.Content);
                _unsyncedNames.Add((created.File, _files[created.File]));
                break;
            case Deleted deleted:
                _files.Remove(deleted.File);
                _unsyncedNames.Add((deleted.File, null));
                break;
            case FolderSynced:
                _syncedNames = new(_files);
                _unsyncedNames.Clear();
                break;
            case ContentChange change:
                _files[change.File].Change(change);
                break;
            case Synced synced:
                _files[synced.File].Sync();
                break;
        }
    }

    /// <summary>With <c>LeavesNoise</c>, a sector that does not land holds random bytes in place of its old ones.</summary>
    private sealed record Luck(Random Random, double Odds, bool LeavesNoise)
    {
        public bool Lands() => Random.NextDouble() < Odds;
    }

    private sealed class DiskFile(byte[] content)
    {
        private readonly List<byte> _synced = [.. content];
        private readonly List<ContentChange> _unsynced = [];

        public void Change(ContentChange change) => _unsynced.Add(change);

        public void Sync()
        {
            _unsynced.ForEach(change => Land(change, _synced));
            _unsynced.Clear();
        }

        public byte[] Cut(Luck luck)
        {
            List<byte> bytes = [.. _synced];
            foreach (var piece in _unsynced.SelectMany(Pieces))
            {
                if (luck.Lands())
                    Land(piece, bytes);
                else if (luck.LeavesNoise && piece is Written lost)
                    Land(lost with { Bytes = Noise(luck.Random, lost.Bytes.Length) }, bytes);
            }

            return [.. bytes];
        }

        private static IEnumerable<ContentChange> Pieces(ContentChange change)
        {
            if (change is not Written write)
                return [change];
            int inFirstSector = Math.Min(write.Bytes.Length, SectorSize - (int)(write.Offset % SectorSize));
            var rest = write.Bytes[inFirstSector..].Chunk(SectorSize).Select((sector, index) => new Written(write.File, write.Offset + inFirstSector + (index * SectorSize), sector));
            return [write with { Bytes = write.Bytes[..inFirstSector] }, .. rest];
        }

        private static void Land(ContentChange change, List<byte> bytes)
        {
            switch (change)
            {
                case Truncated truncated:
                    Resize(bytes, (int)truncated.Length);
                    break;
                case Written write:
                    Resize(bytes, Math.Max(bytes.Count, (int)write.Offset + write.Bytes.Length));
                    write.Bytes.CopyTo(CollectionsMarshal.AsSpan(bytes)[(int)write.Offset..]);
                    break;
            }
        }

        private static void Resize(List<byte> bytes, int length)
        {
            if (length < bytes.Count)
                bytes.RemoveRange(length, bytes.Count - length);
            else
                bytes.AddRange(new byte[length - bytes.Count]);
        }

        private static byte[] Noise(Random random, int length)
        {
            byte[] noise = new byte[length];
            random.NextBytes(noise);
            return noise;
        }
    }
}
