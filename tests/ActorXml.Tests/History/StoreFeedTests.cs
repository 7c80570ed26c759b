using System.Xml.Linq;
using static ActorXml.Tests.TestStore;

namespace ActorXml.Tests.History;

public sealed class StoreFeedTests
{
    [Fact]
    public async Task A_follower_that_applies_each_change_has_the_store_whether_it_keeps_up_or_resumes_after_each()
    {
        using var copies = new TempFolder();
        await using XmlStore live = await XmlStore.OpenAsync(copies["live"]), resumed = await XmlStore.OpenAsync(copies["resumed"]);
        await using var test = await OpenAsync();
        var following = Task.Run(async () =>
        {
            await foreach (var change in test.Store.WatchAllAsync(0).TakeWhile(change => change.Document != "end"))
                await ApplyAsync(live, change);
        });

        var random = new Random(1);
        string position = "0";
        for (int step = 0; step < 120; step++)
        {
            await ChangeAsync(test, random, step);
            while (step % 7 == 0 && await test.Store.ReadAllHistoryAsync(new() { After = position }).FirstOrDefaultAsync() is { } change)
            {
                await ApplyAsync(resumed, change);
                position = change.Position;
            }
        }

        var names = await test.Store.ListAsync();
        await test.ImportAsync("<end/>", "end");
        await following.WaitAsync(Patience);
        foreach (var copy in new[] { live, resumed })
        {
            Assert.Equal(names, await copy.ListAsync());
            foreach (string name in names)
            {
                using var snapshot = await copy.ReadAsync(name);
                Assert.Equal($"{XElement.Parse(await test.ExportAsync(name))}", $"{XElement.Load(snapshot.CreateReader())}");
            }
        }
    }

    [Fact]
    public async Task A_watcher_that_keeps_up_sees_a_documents_last_changes_before_its_drop()
    {
        await using var test = await OpenAsync("<r/>");
        await using var watcher = test.Store.WatchAllAsync(0).GetAsyncEnumerator();
        Assert.True(await watcher.MoveNextAsync());
        await test.Store.SaveAsync("doc", Bytes("<r a='1'/>"), null, new() { Author = "ann" });
        await test.Store.SaveAsync("doc", Bytes("<r a='2'/>"));
        await test.Store.DropAsync("doc");
        await test.CheckpointAsync();

        foreach (string expected in (string[])["insert /r/@a: 1", "update /r/@a: 1 -> 2", "delete /"])
            Assert.Equal((true, expected), (await watcher.MoveNextAsync(), $"{Assert.Single(watcher.Current.Edits)}"));
    }

    [Fact]
    public async Task What_is_kept_can_be_read_in_parts_but_a_position_before_trimmed_changes_is_refused()
    {
        await using var test = await OpenAsync("<r/>");
        await test.ImportAsync("<r/>", "busy");
        for (int i = 0; i < 3; i++)
            await test.Store.SaveAsync("busy", Bytes($"<r n='{i}'/>"));
        await test.Store.TrimHistoryAsync("busy", keep: 1);

        var kept = await test.Store.ReadAllHistoryAsync().ToListAsync();
        Assert.Equal([1, 5], kept.Select(change => change.Version));
        Assert.Equal(5, (await test.Store.ReadAllHistoryAsync(new() { After = kept[0].Position }).SingleAsync()).Version);
        await Assert.ThrowsAsync<VersionGoneException>(() => test.Store.WatchAllAsync(1).FirstAsync().AsTask());
        Assert.Empty(await test.Store.ReadAllHistoryAsync(new() { After = "1", Prefix = "d" }).ToListAsync());
        Assert.Contains("neither", (await Assert.ThrowsAsync<ActorXmlException>(() => test.Store.WatchAllAsync(new FeedOptions { After = "x" }).FirstAsync().AsTask())).Message);
    }

    [Fact]
    public async Task A_statements_edits_have_names_keys_and_both_values()
    {
        await using var test = await OpenAsync("<shop xmlns:p='urn:p'>\n <order id='o1'>\n  <p:qty>1</p:qty>\n </order>\n <order id='o2' state='open'/>\n</shop>");
        await test.EditAsync(document => document.UpdateAsync("delete node //order[2], replace value of node //p:qty with 3, insert node attribute by {'ann'} into //order[1]").AsTask());
        Assert.Equal(
            [
                new(XmlEditKind.Insert, "/shop/order[@id='o1']/@by", null, "ann"),
                new(XmlEditKind.Update, "/shop/order[@id='o1']/p:qty", "1", "3"),
                new(XmlEditKind.Delete, "/shop/order[@id='o2']", "<order id='o2' state='open'/>", null),
            ],
            (await test.Store.ReadHistoryAsync("doc").LastAsync()).Edits);
    }

    private static async Task ChangeAsync(TestStore test, Random random, int step)
    {
        string[] names = [.. await test.Store.ListAsync()];
        random.Shuffle(names);
        string spare = Enumerable.Range(0, 9).Select(number => $"d{number}").Except(names).FirstOrDefault();
        await ((names.Length, random.Next(10)) switch
        {
            ( < 2, _) or ( < 8, 0) => test.ImportAsync($"<r n='{step}'/>", spare),
            (_, 1) => test.ImportAsync($"<r n='{step}'/>", names[0]),
            (_, 2) => test.Store.DropAsync(names[0]),
            (_, 3) => test.Store.RenameAsync(names[0], spare),
            (_, 4) => test.CheckpointAsync(),
            _ => test.Store.RunAsync(async transaction =>
            {
                foreach (string name in names.Take(1 + (step % 3)))
                    await (await transaction.OpenAsync(name)).UpdateAsync($"insert node <e n='{{{step}}}'/> as first into /r");
            }),
        });
    }

    private static async Task ApplyAsync(XmlStore copy, XmlChange change)
    {
        string former = change is { Kind: XmlChangeKind.Rename, Edits: [var rename] } ? rename.OldValue : change.Document;
        bool exists = (await copy.ListAsync()).Contains(former);
        await (change.Kind switch
        {
            XmlChangeKind.Import => copy.ImportAsync(change.Document, Bytes($"{change.Patch.Root.Element("replace").FirstNode}"), new() { Replace = true }),
            XmlChangeKind.Drop => exists ? copy.DropAsync(change.Document) : Task.CompletedTask,
            XmlChangeKind.Rename => copy.RenameAsync(former, change.Document),
            _ => copy.RunAsync(async transaction => await (await transaction.OpenAsync(change.Document)).PatchAsync(change.Patch)),
        });
    }
}
