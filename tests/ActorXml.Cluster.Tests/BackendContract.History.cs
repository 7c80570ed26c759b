namespace ActorXml.Cluster.Tests;

public sealed partial class BackendContract
{
    private const string Xsd = "<schema xmlns='http://www.w3.org/2001/XMLSchema' targetNamespace='urn:r'><element name='r'><complexType><sequence><any processContents='skip'/></sequence></complexType></element></schema>";

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task Two_authors_save_from_one_base_and_a_third_conflicts(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        long start = await VersionAsync(store, name);
        string first = Xml.Replace(">1<", ">2<"), second = Xml.Replace("</r>", "  <e   id=\"b\"/>\r\n</r>").Replace("'1.0'", "'1.0' ");

        Assert.Equal(start, await store.SaveAsync(name, Bytes(Xml)));
        long saved = await store.SaveAsync(name, Bytes(first), start, new() { Author = "ann" });
        Assert.Equal(first, await store.GetAsync(name));
        long merged = await store.SaveAsync(name, Bytes(second), start);
        var refusal = await Assert.ThrowsAsync<MergeConflictException>(() => store.SaveAsync(name, Bytes(Xml.Replace(">1<", ">3<")), start));

        Assert.Equal(second.Replace(">1<", ">2<"), await store.GetAsync(name));
        Assert.Equal(new("/r/p:n[@id='a']", "was changed on both sides at one place", "1", "2", "3"), Assert.Single(refusal.Conflicts));
        var changes = await store.ReadHistoryAsync(name, start).ToListAsync();
        Assert.Equal([(saved, "ann"), (merged, null)], changes.Select(change => (change.Version, change.Author)));
        Assert.Equal(new(XmlEditKind.Update, "/r/p:n[@id='a']", "1", "2"), Assert.Single(changes[0].Edits));
        Assert.Equal(changes[0].Edits, (await store.DiffAsync(name, start, saved)).Edits);
        Assert.Equal($"{changes[0].Patch}", $"{(await store.DiffAsync(name, start, saved)).Patch}");
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task A_change_is_undone_and_a_replacement_reverted(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        long start = await VersionAsync(store, name);
        long first = await store.SaveAsync(name, Bytes(Xml.Replace(">1<", ">2<")));
        await store.SaveAsync(name, Bytes(Xml.Replace("'a'>1<", "'a' x='y'>2<")));

        await store.UndoAsync(name, first);
        Assert.Equal(Xml.Replace("'a'", "'a' x='y'"), await store.GetAsync(name));
        await store.PutAsync(name, "<other a=\"1\"/>");
        Assert.Contains("first import", (await Assert.ThrowsAsync<ActorXmlException>(() => store.UndoAsync(name, start))).Message);
        await store.RevertAsync(name, start);

        Assert.Equal(Xml, await store.GetAsync(name));
        Assert.Equal(await VersionAsync(store, name), await store.GetVersionAtAsync(name, DateTimeOffset.MaxValue));
        Assert.True((await Assert.ThrowsAsync<VersionGoneException>(() => store.RevertAsync(name, DateTimeOffset.UnixEpoch))).IsBeforeImport);
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task History_schema_and_watchers_go_along_with_a_rename(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        string taken = (await WithDocumentAsync(backend)).Name, renamed = NewName(backend == "cluster, here" ? "cluster, elsewhere" : backend == "cluster, elsewhere" ? "cluster, here" : backend);
        long start = await VersionAsync(store, name);
        using var folder = new TempFolder();
        File.WriteAllText(folder["r.xsd"], Xsd);
        await store.PutAsync(name, Xml.Replace(">1<", ">5<"));
        await store.SetSchemaAsync(name, folder["r.xsd"]);
        await using var watcher = store.WatchAsync(name, start).GetAsyncEnumerator();
        Assert.True(await watcher.MoveNextAsync());

        await store.Backend.UpdateAsync(name, Increment, default);
        Assert.Equal(taken, (await Assert.ThrowsAsync<DocumentExistsException>(() => store.RenameAsync(name, taken))).Document);
        long version = await store.RenameAsync(name, renamed, new() { Author = "ann" });
        await store.Backend.UpdateAsync(renamed, Increment, default);

        List<XmlChange> seen = [watcher.Current];
        while (seen.Count < 5 && await watcher.MoveNextAsync())
            seen.Add(watcher.Current);
        (XmlChangeKind, string)[] expected = [(XmlChangeKind.Import, name), (XmlChangeKind.Schema, name), (XmlChangeKind.Commit, name), (XmlChangeKind.Rename, renamed), (XmlChangeKind.Commit, renamed)];
        Assert.Equal(expected, seen.Select(change => (change.Kind, change.Document)));
        Assert.Equal(seen.Select(change => change.Version).Distinct().Order(), seen.Select(change => change.Version));
        Assert.Equal((version, "ann"), (seen[3].Version, seen[3].Author));
        Assert.Equal(expected, (await store.ReadHistoryAsync(name, start).ToListAsync()).Select(change => (change.Kind, change.Document)));
        Assert.DoesNotContain(name, await store.ListAsync());
        using (var earlier = await store.ReadAsync(renamed, start))
            Assert.Equal("1", earlier.Evaluate("normalize-space(/)"));

        await Assert.ThrowsAsync<InvalidDocumentException>(() => store.Backend.UpdateAsync(renamed, "insert node <a/> into /*", default));
        await store.SetSchemaAsync(renamed, null);
        await store.Backend.UpdateAsync(renamed, "insert node <a/> into /*", default);
        await Assert.ThrowsAsync<InvalidDocumentException>(() => store.SetSchemaAsync(renamed, folder["r.xsd"]));
        Assert.Empty(await store.CheckAsync());
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task A_file_is_not_saved_into_another_document_that_has_taken_its_name(string backend)
    {
        var (store, draft) = await WithDocumentAsync(backend);
        string live = (await WithDocumentAsync(backend)).Name, archive = NewName(backend), edited = Xml.Replace(">1<", ">5<");
        await store.Backend.UpdateAsync(draft, Increment, default);
        await store.Backend.UpdateAsync(live, Increment, default);
        long fetched = await VersionAsync(store, live);
        await store.RenameAsync(live, archive);
        long renamed = await store.RenameAsync(draft, live);

        await Assert.ThrowsAsync<VersionGoneException>(() => store.SaveAsync(live, Bytes(edited), fetched));
        Assert.Contains("did not change the content", (await Assert.ThrowsAsync<ActorXmlException>(() => store.UndoAsync(live, renamed))).Message);
        Assert.Equal(renamed, await VersionAsync(store, live));

        await store.SaveAsync(archive, Bytes(edited), fetched);
        await store.RenameAsync(archive, draft);
        await store.RenameAsync(live, archive);
        await store.RenameAsync(archive, live);
        Assert.True(await store.SaveAsync(live, Bytes(edited), renamed) > renamed);
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task A_replacement_warns_that_it_drops_the_schema_unless_it_validates(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        using var folder = new TempFolder();
        File.WriteAllText(folder["r.xsd"], Xsd);
        await store.SetSchemaAsync(name, folder["r.xsd"]);
        List<string> warnings = [];
        Task ReplaceAsync(string xml, bool validate) => store.ImportAsync(name, Bytes(xml), new() { Replace = true, Validate = validate, Warn = warnings.Add });

        await Assert.ThrowsAsync<InvalidDocumentException>(() => ReplaceAsync("<r xmlns='urn:r'/>", validate: true));
        await ReplaceAsync(Xml, validate: true);
        Assert.Empty(warnings);
        await ReplaceAsync("<r xmlns='urn:r'/>", validate: false);
        await ReplaceAsync(Xml, validate: false);
        Assert.Contains("save", Assert.Single(warnings));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task The_feed_of_the_store_resumes_after_any_change_and_is_filtered(string backend)
    {
        var (store, one) = await WithDocumentAsync(backend);
        string other = (await WithDocumentAsync(backend == "cluster, here" ? "cluster, elsewhere" : backend)).Name, author = $"{Guid.NewGuid()}";
        await store.RunAsync(
            async transaction =>
            {
                foreach (string name in (string[])[one, other])
                    await (await transaction.OpenAsync(name)).UpdateAsync(Increment);
            },
            new() { Author = author });
        await store.Backend.UpdateAsync(one, Increment, default, new() { Author = author });
        var gone = (await WithDocumentAsync(backend)).Name;
        await store.Backend.DropAsync(gone, new() { Author = author }, default);

        var all = await store.ReadAllHistoryAsync(new() { Author = author }).ToListAsync();
        static (string, long, XmlChangeKind) Of(XmlChange change) => (change.Document, change.Version, change.Kind);
        Assert.Equal(new[] { one, one, other, gone }.Order(), all.Select(change => change.Document).Order());
        Assert.Equal(XmlChangeKind.Drop, all.Single(change => change.Document == gone).Kind);
        foreach (var (index, change) in all.Index())
            Assert.Equal(all[(index + 1)..].Select(Of).Order(), (await store.ReadAllHistoryAsync(new() { Author = author, After = change.Position }).ToListAsync()).Select(Of).Order());
        Assert.Equal([other, other], await store.ReadAllHistoryAsync(new() { Prefix = other }).Select(change => change.Document).ToListAsync());
        Assert.Empty(await store.ReadAllHistoryAsync(new() { Since = DateTimeOffset.UtcNow.AddDays(1) }).ToListAsync());

        var next = store.WatchAllAsync(new FeedOptions { Author = author, After = all[^1].Position }).FirstAsync().AsTask();
        await store.Backend.UpdateAsync(other, Increment, default, new() { Author = author });
        Assert.Equal(("2", "3"), (Assert.Single((await next).Edits).OldValue, (await next).Edits[0].NewValue));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task A_history_is_described_and_trimmed_and_reaches_other_documents(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        string other = (await WithDocumentAsync(backend)).Name;
        for (int i = 0; i < 4; i++)
            await store.Backend.UpdateAsync(name, Increment, default);
        long version = await VersionAsync(store, name);
        var time = (await store.ReadHistoryAsync(name).LastAsync()).Time;
        while (DateTimeOffset.UtcNow <= time.AddMilliseconds(1))
            await store.ListAsync();
        await store.Backend.UpdateAsync(other, Increment, default);
        string later = (await WithDocumentAsync(backend)).Name;

        using (var earlier = await store.ReadAsync(name, version))
        {
            Assert.Equal("1", $"{earlier.Query($"normalize-space(doc({other}))").Single()}");
            Assert.Contains("imported later", Assert.ThrowsAny<ActorXmlException>(() => earlier.Query($"doc({later})")).Message);
        }

        Assert.Equal(5, (await store.DescribeHistoryAsync(name)).Changes);
        var trimmed = await store.TrimHistoryAsync(name, keep: 2);
        Assert.Equal((version, 2, 2), (trimmed.Version, trimmed.Changes, trimmed.MaxChanges));
        Assert.Equal(trimmed, (await store.Backend.StatsAsync(name, default)).History);
        Assert.False((await Assert.ThrowsAsync<VersionGoneException>(() => store.ReadAsync(name, trimmed.OldestVersion - 1))).IsBeforeImport);
    }

    private static async Task<long> VersionAsync(XmlStore store, string name) => (await store.DescribeHistoryAsync(name)).Version;

    private string NewName(string backend) =>
        backend.StartsWith("cluster", StringComparison.Ordinal) ? nodes.NewName(remote: backend.EndsWith("elsewhere", StringComparison.Ordinal)) : $"a/b ?{Guid.NewGuid():N}";
}
