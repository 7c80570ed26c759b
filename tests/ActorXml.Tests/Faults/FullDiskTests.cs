using ActorXml.Journal;

namespace ActorXml.Tests.Faults;

/// <summary>The store is told that its disk is full. <see cref="WriteFaultTests"/> has the writes that fail.</summary>
public sealed class FullDiskTests
{
    private static readonly string Large = $"<r><n>0</n>{string.Concat(Enumerable.Range(0, 3000).Select(number => $"<e k='{new Random(number).GetHexString(60)}'/>"))}</r>";

    [Fact]
    public async Task A_full_disk_gives_up_the_reserve_refuses_writes_and_still_reads()
    {
        await using var test = await TestStore.OpenAsync("<r>1</r>");
        string reserve = test.Folder[DiskRoom.ReserveFile];
        Assert.True(File.Exists(reserve));

        test.Store.Engine.Storage.Disk!.FreeBytes = () => 0;

        Assert.True(test.Store.Backend.IsDiskFull());
        Assert.False(File.Exists(reserve));
        Assert.Contains("disk is full", (await Assert.ThrowsAsync<ActorXmlException>(() => test.EditAsync(async doc => await doc.UpdateAsync("delete node /r/text()")))).Message);
        Assert.Contains("disk is full", (await Assert.ThrowsAsync<ActorXmlException>(() => test.ImportAsync("<new/>", "new"))).Message);
        await test.EditAsync(async doc => Assert.Equal("1", (await doc.QueryAsync("string(/r)")).ToString()));

        test.Store.Engine.Storage.Disk.FreeBytes = () => 1 << 30;
        await test.EditAsync(async doc => await doc.UpdateAsync("delete node /r/text()"));
        Assert.True(File.Exists(reserve));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_drop_frees_its_room_without_a_checkpoint_and_a_crash_then_loses_nothing(bool importIsCheckpointed)
    {
        await using var test = await TestStore.OpenAsync("<r><n>0</n></r>");
        await test.ImportAsync(Large, "large");
        if (importIsCheckpointed)
            await test.ReopenAsync();
        await test.Store.RunAsync(async tx => await (await tx.OpenAsync("doc")).UpdateAsync("for $n in (//n, doc('large')//n) return replace value of node $n with 1"));
        var storage = test.Store.Engine.Storage;
        long checkpoint = storage.CheckpointSequence;
        storage.Disk!.FreeBytes = () => 0;

        await test.Store.DropAsync("large");

        Assert.InRange(new FileInfo(test.Folder[StoreFiles.PagesFile]).Length, 1, 50_000);
        Assert.Equal(checkpoint, storage.CheckpointSequence);
        using var crashed = StoreFiles.Copy(test.Folder.Path);
        await using (var recovered = await XmlStore.OpenAsync(crashed.Path))
        {
            await recovered.ImportAsync("next", TestStore.Bytes("<next/>"));
            using var snapshot = await recovered.ReadAsync("doc");
            Assert.Equal("r 1\nnext ", snapshot.Query("collection()/*/concat(name(), ' ', .)").ToString());
            Assert.Empty(await recovered.CheckAsync());
        }

        Assert.Equal([2L], StoreFiles.Sql(crashed.Path, StoreFiles.PagesFile, "SELECT count(DISTINCT document) FROM segments"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_store_that_fills_its_disk_leaves_room_for_a_drop(bool byImports)
    {
        const long Capacity = 3_000_000;
        await using var test = await TestStore.OpenAsync("<r/>", new() { CheckpointBytes = 400_000 });
        await test.ImportAsync($"<r>{Noise(0, 1_200_000)}</r>", "large");
        await test.ReopenAsync();
        long Free() => Capacity - new DirectoryInfo(test.Folder.Path).EnumerateFiles().Sum(file => file.Exists ? file.Length : 0);
        test.Store.Engine.Storage.Disk!.FreeBytes = Free;
        Task WriteAsync(int number) => byImports
            ? test.ImportAsync($"<r>{Noise(number, 100_000)}</r>", $"d{number}")
            : test.EditAsync(async doc => await doc.UpdateAsync($"insert node <e>{{ {Noise(number, 20_000)} }}</e> into /r"));

        Exception refusal = null;
        for (int number = 1; refusal is null; number++)
        {
            refusal = await Record.ExceptionAsync(() => WriteAsync(number));
            Assert.InRange(Free(), 0, Capacity);
        }

        Assert.Contains("disk is full", Assert.IsType<ActorXmlException>(refusal).Message);
        await test.CheckpointAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        await test.Store.DropAsync("large");
        await WriteAsync(0);
        Assert.Empty(await test.Store.CheckAsync());

        static string Noise(int seed, int length) => new Random(seed).GetString("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789", length);
    }

    [Fact]
    public async Task A_reader_keeps_a_dropped_document_on_a_full_disk_too()
    {
        await using var test = await TestStore.OpenAsync(Large, new() { MemoryBudget = 1 });
        using var snapshot = await test.Store.ReadAsync("doc");
        test.Store.Engine.Storage.Disk!.FreeBytes = () => 0;

        await test.Store.DropAsync("doc");

        Assert.Equal("3000", snapshot.Evaluate("count(//e[string-length(@k) = 60])"));
    }
}
