namespace ActorXml.Tests.PowerCuts;

/// <summary>A simulated disk that lost too little would let every store pass.</summary>
public sealed class DiskTests
{
    private const byte Old = 1, New = 2;

    private static readonly DiskEvent[] SafeFile = [new Created("file", Sectors(Old, 2)), new FolderSynced()];

    [Fact]
    public void A_write_is_torn_at_the_bounds_of_sectors_and_harms_no_other_byte()
    {
        var disk = new Disk([.. SafeFile, new Written("file", Disk.SectorSize - 4, [New, New, New, New, New, New, New, New])]);

        var files = Cuts(disk).Select(image => image.Files["file"]).ToList();

        Assert.All(files, file => Assert.Equal(Sectors(Old, 2)[8..], file[..(Disk.SectorSize - 4)].Concat(file[(Disk.SectorSize + 4)..])));
        var outcomes = files.Select(file => string.Concat(file[(Disk.SectorSize - 4)..(Disk.SectorSize + 4)])).ToHashSet();
        Assert.ProperSuperset(new HashSet<string> { "11111111", "11112222", "22221111", "22222222" }, outcomes);
    }

    [Fact]
    public void A_sync_saves_its_own_file_up_to_then()
    {
        var disk = new Disk([new Created("other", []), .. SafeFile, new Written("other", 0, [New]), new Truncated("file", 1), new Synced("file"), new Written("file", 0, [New])]);

        var files = disk.Cut(Loss.Everything, seed: 0).Files;

        Assert.Equal([Old], files["file"]);
        Assert.Empty(files["other"]);
    }

    [Fact]
    public void Until_the_folder_is_synced_a_new_file_may_go_and_a_deleted_one_return()
    {
        var disk = new Disk([.. SafeFile, new Deleted("file"), new Created("new", []), new Synced("new")]);

        var listings = Cuts(disk).Select(image => string.Join(' ', image.Files.Keys.Order())).Distinct().Order();

        Assert.Equal(["", "file", "file new", "new"], listings);
    }

    private static IEnumerable<FolderImage> Cuts(Disk disk) => Enumerable.Range(0, 200).Select(seed => disk.Cut(Loss.Some, seed));

    private static byte[] Sectors(byte value, int count) => [.. Enumerable.Repeat(value, count * Disk.SectorSize)];
}
