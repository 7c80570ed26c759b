using System.Text;
using ActorXml.Tests.Faults;
using static ActorXml.Tests.TestStore;

namespace ActorXml.Tests.History;

public sealed class KeptHistoryTests
{
    [Fact]
    public async Task Every_version_comes_back_across_replacements_renames_schemas_checkpoints_crashes_and_backups()
    {
        for (int seed = 0; seed < Rounds.Of(3); seed++)
        {
            await using var test = await OpenAsync("<r n='0'/>", new() { CheckpointBytes = long.MaxValue });
            var (random, name) = (new Random(seed), "doc");
            using var files = new TempFolder();
            File.WriteAllText(files["r.dtd"], "<!ELEMENT r ANY><!ELEMENT e EMPTY><!ATTLIST r n CDATA #IMPLIED>");
            Dictionary<long, string> versions = [];
            for (int step = 0; step < 40; step++)
            {
                versions[(await test.Store.DescribeHistoryAsync(name)).Version] = await test.ExportAsync(name);
                await (random.Next(8) switch
                {
                    0 => test.ImportAsync($"<!--{step}--><r n=\"{step}\">\r\n</r>", name),
                    1 => test.Store.RenameAsync(name, name = $"doc{step}"),
                    2 => test.Store.SetSchemaAsync(name, random.Next(2) == 0 ? null : files["r.dtd"]),
                    3 => test.CheckpointAsync(),
                    4 => test.Store.RevertAsync(name, versions.Keys.ElementAt(random.Next(versions.Count))),
                    _ => test.EditAsync(document => document.UpdateAsync("insert node <e/> into /r").AsTask(), name),
                });
            }

            await test.Store.BackupAsync(files["backup"]);
            StoreFiles.Copy(test.Folder.Path, files["crashed"]);
            await test.ReopenAsync();
            await using XmlStore backup = await XmlStore.OpenAsync(files["backup"]), crashed = await XmlStore.OpenAsync(files["crashed"]);
            foreach (var store in new[] { test.Store, backup, crashed })
            {
                foreach (var (version, xml) in versions)
                    Assert.Equal(xml, await ExportAsync(store, name, version));
                Assert.Subset((await store.ReadHistoryAsync(name).Select(change => change.Version).ToListAsync()).ToHashSet(), versions.Keys.ToHashSet());
                Assert.Empty(await store.CheckAsync());
            }
        }
    }

    [Fact]
    public async Task A_drop_deletes_the_history_with_the_versions_that_were_replaced()
    {
        await using var test = await OpenAsync("<a/>");
        await test.ImportAsync("<b/>");
        await test.Store.RenameAsync("doc", "other");
        await test.ImportAsync("<c/>", "other");
        await test.CheckpointAsync();
        await test.Store.DropAsync("other");
        await test.ImportAsync("<d/>", "other");
        await test.ReopenAsync();

        Assert.True((await Assert.ThrowsAsync<VersionGoneException>(() => test.Store.ReadAsync("other", 2))).IsBeforeImport);
        await test.Store.DisposeAsync();
        using var pages = new Journal.SqliteFile(test.Folder["pages.db"], create: false);
        Assert.Equal(1, pages.Number("SELECT count(*) FROM entries WHERE document > 0"));
    }

    [Fact]
    public async Task Replaced_versions_count_towards_the_bytes_and_the_latest_is_kept_whatever_its_size()
    {
        await using var test = await OpenAsync(null, new() { HistoryBytes = 1000 });
        for (int i = 0; i < 4; i++)
            await test.ImportAsync($"<r n='{i}'/>");
        await test.ReopenAsync();

        Assert.Equal("<r n='2'/>", await ExportAsync(test.Store, "doc", 3));
        Assert.Equal(3, (await Assert.ThrowsAsync<VersionGoneException>(() => test.Store.ReadAsync("doc", 2))).OldestVersion);
        Assert.Equal([3, 4], await test.Store.ReadHistoryAsync("doc").Select(change => change.Version).ToListAsync());
    }

    [Fact]
    public async Task The_bounds_stay_in_the_store_even_if_it_crashes_before_a_checkpoint()
    {
        await using var test = await OpenAsync("<r/>", new() { HistoryVersions = 500_000, HistoryBytes = 1L << 40 });
        using var copies = new TempFolder();
        StoreFiles.Copy(test.Folder.Path, copies["crashed"]);
        await test.Store.BackupAsync(copies["backup"]);

        foreach (string copy in (string[])["crashed", "backup"])
        {
            await using (var store = await XmlStore.OpenAsync(copies[copy]))
                Assert.True(await store.DescribeHistoryAsync("doc") is { MaxChanges: 500_000, MaxBytes: 1L << 40 });
            await using (var store = await XmlStore.OpenAsync(copies[copy], new() { HistoryVersions = 100_000 }))
                Assert.True(await store.DescribeHistoryAsync("doc") is { MaxChanges: 100_000, MaxBytes: 1L << 40 });
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_trim_is_for_good_and_its_bound_holds_from_then_on(bool isCheckpointed)
    {
        await using var test = await OpenAsync("<r n='secret'/>");
        Task SetAsync(XmlStore store, int value) => store.Backend.UpdateAsync("doc", $"replace value of node /r/@n with {value}", default);
        await test.ImportAsync("<r n='0'/>");
        for (int i = 1; i <= 5; i++)
            await SetAsync(test.Store, i);
        await (isCheckpointed ? test.CheckpointAsync() : Task.CompletedTask);

        Assert.True(await test.Store.TrimHistoryAsync("doc", keep: 2) is { OldestVersion: 5, Changes: 2, OldestTime: not null });
        using var copies = new TempFolder();
        StoreFiles.Copy(test.Folder.Path, copies["crashed"]);
        await using var crashed = await XmlStore.OpenAsync(copies["crashed"]);
        await test.ReopenAsync();

        foreach (var store in new[] { test.Store, crashed })
        {
            Assert.Equal("<r n='3'/>", await ExportAsync(store, "doc", 5));
            await SetAsync(store, 6);
            Assert.Equal([7, 8], await store.ReadHistoryAsync("doc").Select(change => change.Version).ToListAsync());
            Assert.Equal(6, (await store.TrimHistoryAsync("doc", keep: 100)).OldestVersion);
            Assert.True(await store.TrimHistoryAsync("doc", before: DateTimeOffset.MaxValue) is { OldestVersion: 8, Changes: 0, Bytes: 0 });
            Assert.Empty(await store.ReadHistoryAsync("doc").ToListAsync());
            Assert.Empty(await store.CheckAsync());
        }
    }

    [Fact]
    public async Task A_restored_backup_gives_out_no_version_again_however_often_it_is_opened_or_restored()
    {
        await using var test = await OpenAsync("<r/>");
        using var copies = new TempFolder();
        static async Task<long> AddAsync(XmlStore store) => await store.SaveAsync("doc", Bytes($"<r n='{Guid.NewGuid()}'/>"));
        await test.Store.BackupAsync(copies["backup"]);
        List<long> given = [await AddAsync(test.Store), await AddAsync(test.Store)];
        await using (var opened = await XmlStore.OpenAsync(copies["backup"]))
            await Assert.ThrowsAsync<VersionGoneException>(() => opened.ReadAsync("doc", given[0]));

        foreach (string restored in (string[])["first", "second"])
        {
            StoreFiles.Copy(copies["backup"], copies[restored]);
            long[] own;
            await using (var store = await XmlStore.OpenAsync(copies[restored]))
            {
                own = [await AddAsync(store), await AddAsync(store)];
                StoreFiles.Copy(copies[restored], copies[$"{restored} crashed"]);
                await store.BackupAsync(copies[$"{restored} again"]);
            }

            foreach (string folder in (string[])[restored, $"{restored} crashed", $"{restored} again"])
            {
                await using var store = await XmlStore.OpenAsync(copies[folder]);
                Assert.Equal(own, await store.ReadHistoryAsync("doc", 1).Select(change => change.Version).ToListAsync());
                Assert.Equal("<r/>", await ExportAsync(store, "doc", 1));
                foreach (long lost in given)
                {
                    await Assert.ThrowsAsync<VersionGoneException>(() => store.ReadAsync("doc", lost));
                    await Assert.ThrowsAsync<VersionGoneException>(() => store.SaveAsync("doc", Bytes("<x/>"), lost));
                    await Assert.ThrowsAsync<VersionGoneException>(() => store.WatchAsync("doc", lost).FirstAsync().AsTask());
                    await Assert.ThrowsAsync<VersionGoneException>(() => store.WatchAllAsync(lost).FirstAsync().AsTask());
                }
            }

            given.AddRange(own);
        }
    }

    [Fact]
    public async Task A_query_on_an_earlier_version_sees_the_whole_store_as_it_was()
    {
        await using var test = await OpenAsync("<a>1</a>");
        await test.ImportAsync("<b>1</b>", "other");
        await test.Store.SaveAsync("other", Bytes("<b>2</b>"));
        await test.ImportAsync("<b>3</b>", "other");
        await test.ImportAsync("<c>4</c>", "later");

        using var earlier = await test.Store.ReadAsync("doc", 3);
        Assert.Equal(["2", "3"], earlier.Query("string(doc('other')), sum(collection())").Select(item => $"{item}"));
    }

    private static async Task<string> ExportAsync(XmlStore store, string name, long version)
    {
        using var snapshot = await store.ReadAsync(name, version);
        var output = new MemoryStream();
        snapshot.Export(output);
        return Encoding.UTF8.GetString(output.ToArray());
    }
}
