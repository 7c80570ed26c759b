using System.Text;
using System.Xml.Linq;
using static ActorXml.Tests.TestStore;

namespace ActorXml.Tests.History;

public sealed class SaveTests
{
    private const string Shop = "<shop xmlns='urn:shop'>\n  <item id='a' stock='1'>\n    <note>old</note>\n  </item>\n  <item id='b' stock='1'/>\n  <orders>\n    <order id='1' state='open'/>\n  </orders>\n</shop>\n";
    private const string Dtd = "<!DOCTYPE r [<!ELEMENT r (e*)><!ELEMENT e (#PCDATA)><!ATTLIST e key ID #REQUIRED kind CDATA 'plain'>]>";

    /// <summary>Those that let two writers into different parts of one document, whatever they have read on the way.</summary>
    public static TheoryData<Protocol> FineProtocols => [Protocol.TaDom3Plus, Protocol.Optimistic];

    [Fact]
    public async Task In_any_spelling_the_export_is_the_saved_file_and_each_version_comes_back()
    {
        await using var test = await OpenAsync();
        List<(long Version, byte[] File)> saved = [];
        await test.Store.ImportAsync("doc", new MemoryStream(new OddDocuments(0).Bytes));
        for (int seed = 1; seed < 25; seed++)
        {
            var odd = new OddDocuments(seed);
            foreach (byte[] file in new[] { odd.Bytes, odd.Encode(odd.WithoutElement(seed)) })
            {
                saved.Add((await test.Store.SaveAsync("doc", new MemoryStream(file)), file));
                Assert.Equal(saved[^1].Version, await test.Store.SaveAsync("doc", new MemoryStream(file)));
            }
        }

        await test.ReopenAsync();
        foreach (var (version, file) in saved)
        {
            await test.Store.RevertAsync("doc", version);
            var output = new MemoryStream();
            await test.Store.ExportAsync("doc", output);
            Assert.Equal(file, output.ToArray());
        }

        Assert.Single(await test.Store.ReadHistoryAsync("doc").Where(change => change.Kind == XmlChangeKind.Import).ToListAsync());
        Assert.Empty(await test.Store.CheckAsync());
    }

    [Fact]
    public async Task An_export_of_an_edited_document_saves_without_a_commit()
    {
        await using var test = await OpenAsync("<r><a /><b>x</b><c><![CDATA[]]></c></r>");
        await test.EditAsync(document => document.UpdateAsync("insert node <n/> into //a, delete node //b/text(), insert node 't' into //c").AsTask());
        long version = (await test.Store.DescribeHistoryAsync("doc")).Version;
        Assert.Equal(version, await test.Store.SaveAsync("doc", Bytes(await test.ExportAsync())));
    }

    [Theory]
    [MemberData(nameof(FineProtocols))]
    public async Task It_commits_beside_an_open_writer_elsewhere_even_in_the_same_tag(Protocol protocol)
    {
        await using var test = await OpenAsync(Shop, new() { Protocol = protocol });
        var (writer, document) = await test.BeginAsync("writer");
        await document.UpdateAsync("replace value of node //*:item[@id='a']/@stock with 7");

        await test.Store.SaveAsync("doc", Bytes(Shop.Replace("old", "new").Replace("  </orders>", "    <order id='2'/>\n  </orders>"))).WaitAsync(Patience);
        await writer.CommitAsync();

        Assert.Equal(Shop.Replace("old", "new").Replace("  </orders>", "    <order id='2'/>\n  </orders>").Replace("'a' stock='1'", "'a' stock='7'"), await test.ExportAsync());
    }

    [Theory]
    [InlineData("replace value of node //*:order/@state with 'void'", "state='open'", "state='paid'")]
    [InlineData("replace value of node //*:note with 'x'", "\n    <note>old</note>", "")]
    [InlineData("(delete node //*:order, insert node <order xmlns='urn:shop' id='2' state='open'/> as first into //*:orders)", "state='open'", "state='paid'")]
    [InlineData("insert node <item xmlns='urn:shop' id='c' stock='5'/> as first into /*", "  <orders>", "  <item id='c'/>\n  <orders>")]
    [InlineData("insert node attribute size {'1'} into //*:orders", "<orders>", "<orders size='2'>")]
    public async Task What_a_writer_commits_while_it_waits_is_a_conflict_like_any_other(string statement, string old, string replacement)
    {
        await using var test = await OpenAsync(Shop);
        var (writer, document) = await test.BeginAsync("writer");
        await document.UpdateAsync(statement);

        var save = test.Store.SaveAsync("doc", Bytes(Shop.Replace(old, replacement)), null, new() { Name = "save" });
        Assert.Equal(["writer"], await test.WaitsAsync("save", save));
        await writer.CommitAsync();

        await Assert.ThrowsAsync<MergeConflictException>(() => save);
        Assert.Equal(writer.GetCommittedVersion("doc"), (await test.Store.DescribeHistoryAsync("doc")).Version);
    }

    [Theory]
    [MemberData(nameof(Protocols), MemberType = typeof(TestStore))]
    public async Task Of_many_authors_and_writers_at_once_nobody_loses_an_edit(Protocol protocol)
    {
        const int Authors = 4, Rounds = 8;
        string Lines(Func<int, string> line) => string.Concat(Enumerable.Range(0, Authors).Select(line));
        await using var test = await OpenAsync($"<r>\n{Lines(author => $" <a id='{author}' n='0'/>\n")} <count>0</count>\n <list>\n </list>\n</r>", new() { Protocol = protocol });
        async Task AuthorAsync(int author)
        {
            for (int round = 0; round < Rounds; round++)
            {
                using var snapshot = await test.Store.ReadAsync("doc");
                var file = new MemoryStream();
                snapshot.Export(file);
                string edited = Encoding.UTF8.GetString(file.ToArray()).Replace($"id='{author}' n='{round}'", $"id='{author}' n='{round + 1}'").Replace(" </list>", $"  <e id='{author}-{round}'/>\n </list>");

                // The second save is the same change, and counts once.
                await Task.WhenAll(test.Store.SaveAsync("doc", Bytes(edited), snapshot.Version), test.Store.SaveAsync("doc", Bytes(edited), snapshot.Version));
                await test.EditAsync(document => document.UpdateAsync("replace value of node //count with //count + 1").AsTask());
            }
        }

        await Task.WhenAll(Enumerable.Range(0, Authors).Select(author => Task.Run(() => AuthorAsync(author)))).WaitAsync(Patience);

        var root = XElement.Parse(await test.ExportAsync());
        Assert.All(root.Elements("a"), line => Assert.Equal(Rounds, (int)line.Attribute("n")));
        Assert.Equal((Authors * Rounds, Authors * Rounds, Authors * Rounds), ((int)root.Element("count"), root.Descendants("e").Count(), root.Descendants("e").DistinctBy(entry => $"{entry}").Count()));
        Assert.Empty(await test.Store.CheckAsync());
    }

    [Theory]
    [MemberData(nameof(Protocols), MemberType = typeof(TestStore))]
    public async Task Under_every_protocol_it_changes_the_prolog_namespaces_and_spelling(Protocol protocol)
    {
        await using var test = await OpenAsync(Shop, new() { Protocol = protocol });
        foreach (string file in new[] { Shop.Replace("urn:shop", "urn:other").Replace("/>", " />"), "<?xml version='1.0'?>\n<!--c-->\n" + Shop, Shop.Replace("shop", "store") + "\n" })
        {
            await test.Store.SaveAsync("doc", Bytes(file));
            Assert.Equal(file, await test.ExportAsync());
        }

        Assert.Empty(await test.Store.CheckAsync());
    }

    [Fact]
    public async Task A_transaction_that_began_before_another_encoding_was_saved_does_not_commit_under_the_old_one()
    {
        await using var test = await OpenAsync("<r/>", new() { Protocol = Protocol.Optimistic });
        var (writer, document) = await test.BeginAsync("writer");
        await document.UpdateAsync("insert node <é/> into /r");
        await test.Store.SaveAsync("doc", Bytes("<?xml version='1.0' encoding='US-ASCII'?><r/>"));
        await Assert.ThrowsAsync<TransactionAbortedException>(() => writer.CommitAsync());
    }

    [Fact]
    public async Task It_is_validated_also_against_the_DOCTYPE_that_it_brings()
    {
        await using var test = await OpenAsync();
        await test.Store.ImportAsync("doc", Bytes(Dtd + "<r><e key='a'/></r>"), new() { Validate = true });
        Task RefusedAsync(string file) => Assert.ThrowsAsync<InvalidDocumentException>(() => test.Store.SaveAsync("doc", Bytes(file)));

        await RefusedAsync(Dtd + "<r><e key='a'/><e key='a'/></r>");
        await RefusedAsync(Dtd.Replace("e*", "e,e") + "<r><e key='a'/></r>");
        await RefusedAsync("<r><e key='a'/></r>");
        foreach (string doctype in new[] { Dtd.Replace("e*", "e+").Replace("plain", "fancy"), Dtd.Replace("e*", "e+").Replace("kind CDATA 'plain'", "to IDREFS #IMPLIED") })
        {
            await test.Store.SaveAsync("doc", Bytes(doctype + "<r><e key='a'/></r>"));
            await test.ReopenAsync();
            Assert.Equal(doctype + "<r><e key='a'/></r>", await test.ExportAsync());
            await Assert.ThrowsAsync<InvalidDocumentException>(() => test.EditAsync(document => document.UpdateAsync("delete node //e").AsTask()));
            Assert.Empty(await test.Store.CheckAsync());
        }
    }

    [Fact]
    public async Task It_finds_the_DTD_and_the_entities_that_the_import_read()
    {
        await using var test = await OpenAsync();
        using var files = new TempFolder();
        string xml = "<!DOCTYPE r SYSTEM 'r.dtd'><r>&part; &word;</r>";
        File.WriteAllText(files["r.dtd"], "<!ENTITY part SYSTEM 'part.xml'><!ENTITY word 'w'>");
        File.WriteAllText(files["part.xml"], "<p>inside</p>");
        File.WriteAllText(files["r.xml"], xml);
        await test.Store.ImportFileAsync("doc", files["r.xml"]);

        await test.Store.SaveAsync("doc", Bytes(xml.Replace("</r>", " &word;</r>")));

        using var snapshot = await test.Store.ReadAsync("doc");
        Assert.Equal(("inside w w", xml.Replace("</r>", " &word;</r>")), (snapshot.Evaluate("/r"), await test.ExportAsync()));
    }

    [Fact]
    public async Task Bad_input_changes_nothing_and_says_why()
    {
        await using var test = await OpenAsync(Shop, new() { Limits = new() { MaxTransactionMemory = 80_000 } });
        Assert.Contains("line 1", (await Assert.ThrowsAsync<ActorXmlException>(() => test.Store.SaveAsync("doc", Bytes("<shop>")))).Message);
        Assert.Contains("too large to compare", (await Assert.ThrowsAsync<ActorXmlException>(() => test.Store.SaveAsync("doc", Bytes($"<r>{new string('x', 20_000)}</r>")))).Message);
        Assert.Contains("no version 9", (await Assert.ThrowsAsync<ActorXmlException>(() => test.Store.SaveAsync("doc", Bytes(Shop), 9))).Message);
        await Assert.ThrowsAsync<DocumentNotFoundException>(() => test.Store.SaveAsync("other", Bytes(Shop)));
        Assert.Equal(Shop, await test.ExportAsync());
    }

    [Fact]
    public async Task An_undo_names_the_later_change_that_stands_in_its_way()
    {
        await using var test = await OpenAsync(Shop);
        long first = await test.Store.SaveAsync("doc", Bytes(Shop.Replace("open", "paid")));
        await test.Store.SaveAsync("doc", Bytes(Shop.Replace("open", "sent")));

        var refusal = await Assert.ThrowsAsync<MergeConflictException>(() => test.Store.UndoAsync("doc", first));
        Assert.Equal(new("/shop/orders/order[@id='1']/@state", "was given two values", "paid", "sent", "open"), Assert.Single(refusal.Conflicts));
    }

    [Fact]
    public async Task A_file_from_before_a_replacement_is_merged_with_that()
    {
        await using var test = await OpenAsync(Shop);
        string replacement = Shop.Replace('\'', '"').Replace("old", "new");
        await test.ImportAsync(replacement);
        await test.Store.SaveAsync("doc", Bytes(Shop.Replace("'open'", "\"paid\"")), 1);
        Assert.Equal(replacement.Replace("open", "paid"), await test.ExportAsync());
    }
}
