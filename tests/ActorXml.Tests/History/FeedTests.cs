using System.Xml.Linq;

namespace ActorXml.Tests.History;

public sealed class FeedTests
{
    private static readonly string[] Statements =
    [
        "delete node $n",
        "insert node <e k='1'>t<f/></e> before $n",
        "insert nodes ('x', <g xmlns='urn:g'><h/></g>, 'y') after $n",
        "insert node <!--c--> before $n",
        "insert node (processing-instruction p {'v'}, ' ') as first into $n",
        "insert node 'tail&#13;&#10;' into $n",
        "replace node $n with ('a', <b/>)",
        "replace node $n with <root2><c/>d</root2>",
        "replace value of node $n with 'v'",
        "replace value of node $n with ''",
        "rename node $n as 'renamed'",
        "declare namespace q='urn:q'; rename node $n as 'q:renamed'",
        "declare namespace q='urn:q'; insert node attribute q:a {'1&#9;'} into $n",
        "insert node attribute b {2} into $n",
        "(delete node $n, delete node $n/following-sibling::*[1], insert node <z/> after $n/preceding-sibling::node()[1])",
    ];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Patches_lead_from_each_version_to_the_next_and_every_version_can_be_read(int seed)
    {
        const string Xml = "<!--top-->\n<r xmlns:p='urn:p' a='1'>one<p:x p:k='2'>two<y/>three</p:x><y b='3'><![CDATA[four]]><y/></y> <?pi five?><z/></r>";
        var random = new Random(seed);
        await using var test = await TestStore.OpenAsync(Xml, new() { CheckpointBytes = 8192 });
        await test.ImportAsync(Xml, "copy");
        var versions = new List<(long Version, string Bytes, string Canonical)> { await StateAsync(test, "doc") };
        for (int round = 0; versions.Count < 150; round++)
        {
            await test.EditAsync(async doc =>
            {
                for (int edits = random.Next(1, 4); edits > 0; edits--)
                {
                    var nodes = await doc.SelectAsync("//node() | //@*");
                    var statement = XmlExpression.Of(Statements[nodes.Count < 8 ? 7 - (6 * random.Next(2)) : random.Next(Statements.Length)]).WithVariable("n", nodes[random.Next(nodes.Count)]);
                    await Record.ExceptionAsync(async () => await doc.UpdateAsync(statement));
                }
            });
            if (await StateAsync(test, "doc") is var state && state.Version != versions[^1].Version)
                versions.Add(state);
        }

        await test.ReopenAsync();
        var changes = await test.Store.ReadHistoryAsync("doc", versions[0].Version).ToListAsync();

        Assert.Equal(versions.Skip(1).Select(version => version.Version), changes.Select(change => change.Version));
        foreach (var (change, expected) in changes.Zip(versions.Skip(1)))
        {
            await test.EditAsync(async copy => await copy.PatchAsync(change.Patch), "copy");
            Assert.True(expected.Canonical == (await StateAsync(test, "copy")).Canonical, $"seed {seed}: {change.Patch}\n{expected.Canonical}\n{(await StateAsync(test, "copy")).Canonical}");
        }

        foreach (var expected in versions)
            Assert.Equal(expected, await StateAsync(test, "doc", expected.Version));
    }

    [Fact]
    public async Task A_watcher_gets_each_commit_once_and_resumes_after_a_restart()
    {
        await using var test = await TestStore.OpenAsync("<r n='0'/>");
        Task SetAsync(int value) => test.Store.RunAsync(async tx => await (await tx.OpenAsync("doc")).UpdateAsync($"replace value of node /r/@n with {value}"), new() { Author = "editor" });
        var live = test.Store.WatchAsync("doc", (await StateAsync(test, "doc")).Version).Take(2).ToListAsync().AsTask();
        for (int value = 1; value <= 4; value++)
            await SetAsync(value);
        var seen = await live.WaitAsync(TestStore.Patience);

        await test.ReopenAsync();
        var resumed = test.Store.WatchAsync("doc", seen[^1].Version).ToListAsync().AsTask();
        await SetAsync(5);
        await test.Store.DropAsync("doc");
        seen.AddRange(await resumed.WaitAsync(TestStore.Patience));

        Assert.Equal(Enumerable.Range(1, 5).Select(value => $"""<diff><replace sel="/r/@n">{value}</replace></diff>"""), seen.Select(change => change.Patch.ToString(SaveOptions.DisableFormatting)));
        Assert.All(seen, change => Assert.Equal(("editor", XmlChangeKind.Commit), (change.Author, change.Kind)));
    }

    [Fact]
    public async Task A_replacement_is_one_change_and_a_path_filters()
    {
        await using var test = await TestStore.OpenAsync("<!--old--><r><a/><b/></r>");
        await using var all = test.Store.WatchAsync("doc", 0).GetAsyncEnumerator();
        Assert.True(await all.MoveNextAsync());
        foreach (string statement in (string[])["insert node <x/> into //a", "insert node <y/> into //b", "delete node //a"])
            await test.EditAsync(async doc => await doc.UpdateAsync(statement));
        Assert.Equal([2, 4], await test.Store.ReadHistoryAsync("doc", 1, "/r/a").Select(change => change.Version).ToListAsync());

        await test.ImportAsync("<new/>");

        while (await all.MoveNextAsync() && all.Current.Kind == XmlChangeKind.Commit)
            Assert.InRange(all.Current.Version, 2, 4);
        Assert.Equal("""<diff><remove sel="/comment()[1]" /><replace sel="/*"><new /></replace></diff>""", all.Current.Patch.ToString(SaveOptions.DisableFormatting));
    }

    [Fact]
    public async Task A_version_that_is_gone_names_the_oldest()
    {
        await using var test = await TestStore.OpenAsync("<r>0</r>", new() { HistoryVersions = 3, CheckpointBytes = 1 });
        for (int value = 1; value <= 10; value++)
            await test.EditAsync(async doc => await doc.UpdateAsync($"replace value of node /r with {value}"));
        await test.ReopenAsync();

        var gone = await Assert.ThrowsAsync<VersionGoneException>(() => test.Store.ReadAsync("doc", 7));

        Assert.Equal(8, gone.OldestVersion);
        Assert.Equal("<r>7</r>", (await StateAsync(test, "doc", 8)).Bytes);
        await Assert.ThrowsAsync<VersionGoneException>(async () => await test.Store.WatchAsync("doc", 0).FirstAsync());
        Assert.Contains("newest is 11", (await Assert.ThrowsAsync<ActorXmlException>(() => test.Store.ReadAsync("doc", 12))).Message);
    }

    private static async Task<(long Version, string Bytes, string Canonical)> StateAsync(TestStore test, string name, long? version = null)
    {
        using var snapshot = await (version is { } wanted ? test.Store.ReadAsync(name, wanted) : test.Store.ReadAsync(name));
        string Export(ExportOptions options)
        {
            var output = new MemoryStream();
            snapshot.Export(output, options);
            return System.Text.Encoding.UTF8.GetString(output.ToArray());
        }

        return (snapshot.Version, Export(new()), Export(new() { Canonical = true }));
    }
}
