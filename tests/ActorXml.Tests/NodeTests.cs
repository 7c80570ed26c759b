using System.Xml;
using System.Xml.Linq;
using System.Xml.Xsl;

namespace ActorXml.Tests;

/// <summary>What one transaction sees and does, with nobody beside it.</summary>
public sealed class NodeTests : IAsyncLifetime
{
    private TestStore _test = null!;

    public async Task InitializeAsync() => _test = await TestStore.OpenAsync();

    public async Task DisposeAsync() => await _test.DisposeAsync();

    [Fact]
    public async Task Navigation_visits_every_kind_of_node()
    {
        await _test.ImportAsync("""<!DOCTYPE r><r xmlns:p="urn:p" p:k="1">a<![CDATA[b]]><!--c--><?d e?><p:f id="x"/></r>""");

        await _test.EditAsync(async doc =>
        {
            var root = (await doc.ChildAsync(0))!;
            var nodes = new List<string>();
            for (var node = await root.ChildAsync(0); node is not null; node = await node.NextSiblingAsync())
                nodes.Add($"{node.NodeType} {await node.GetTextAsync()}");
            Assert.Equal(["Text ab", "Comment c", "ProcessingInstruction e", "Element "], nodes);

            var last = (await root.ChildAsync(^1))!;
            Assert.Equal(XName.Get("f", "urn:p"), await last.GetNameAsync());
            Assert.Equal(last, await doc.GetElementByIdAsync("x"));
            Assert.Equal(await root.ChildAsync(2), await last.PreviousSiblingAsync());
            Assert.Equal(root, await (await root.SelectSingleAsync("@p:k")).ParentAsync());
            Assert.Equal("1", await root.GetAttributeAsync(XName.Get("k", "urn:p")));
            Assert.Equal([null, null, null, null], new[] { await root.ChildAsync(4), await root.ChildAsync(^5), await doc.ParentAsync(), await doc.GetElementByIdAsync("y") });
        });
    }

    [Fact]
    public async Task A_transaction_reads_its_own_writes_also_through_the_indexes()
    {
        await _test.ImportAsync("""<r><a id="1"/><b id="2"/></r>""");

        await _test.EditAsync(async doc =>
        {
            await (await doc.SelectSingleAsync("//a")).SetAttributeAsync("id", "3");
            await (await doc.SelectSingleAsync("//b")).RenameAsync("c");
            await (await doc.SelectSingleAsync("/r")).PrependAsync(new XElement("b", new XAttribute("id", 1)));
            Assert.Equal("b a c 1", await doc.EvaluateAsync("concat(name(id('1')), ' ', name(//*[@id='3']), ' ', name(//*[@id='2']), ' ', count(//b))"));
            Assert.Equal("""<r><b id="1"/><a id="3"/><c id="2"/></r>""".Replace("/>", " />", StringComparison.Ordinal), (await doc.ToXElementAsync()).ToString(SaveOptions.DisableFormatting));
            Assert.Equal("""<r><a id="1"/><b id="2"/></r>""", await _test.ExportAsync());
        });
    }

    [Fact]
    public async Task Text_merges_and_nodes_in_hand_follow_merges_and_moves()
    {
        await _test.ImportAsync("<r>a<x><i>k</i></x>b<y/></r>");

        await _test.EditAsync(async doc =>
        {
            StoredNode right = await doc.SelectSingleAsync("/r/text()[2]"), inner = await doc.SelectSingleAsync("//i");
            await (await doc.SelectSingleAsync("//x")).MoveToAsync(await doc.SelectSingleAsync("//y"));
            var added = await right.InsertAfterAsync(new XText("c"));
            await inner.SetTextAsync(await added.GetTextAsync());
            Assert.Equal("1", await doc.EvaluateAsync("count(/r/text())"));
        });

        Assert.Equal("<r>abc<y><x><i>abc</i></x></y></r>", await _test.ExportAsync());
    }

    [Fact]
    public async Task A_deleted_node_stays_deleted_when_another_takes_its_place()
    {
        await _test.ImportAsync("<r><a/></r>");

        await _test.EditAsync(async doc =>
        {
            var old = await doc.SelectSingleAsync("//a");
            await old.DeleteAsync();
            await (await doc.SelectSingleAsync("/r")).AppendAsync(new XElement("b"));
            Assert.Contains("no longer exists", (await Assert.ThrowsAsync<ActorXmlException>(async () => await old.GetNameAsync())).Message);
        });
    }

    [Fact]
    public async Task Names_keep_their_namespaces_through_insert_rename_and_move()
    {
        await _test.ImportAsync("""<r xmlns="urn:d"><a xmlns:p="urn:p"><p:b p:k="1"><c/></p:b></a><e xmlns="urn:e" xmlns:p="urn:other"/></r>""");

        await _test.EditAsync(async doc =>
        {
            StoredNode a = await doc.SelectSingleAsync("/*/*[1]"), e = await doc.SelectSingleAsync("/*/*[2]");
            await a.AppendAsync(new XElement("plain", new XElement("{urn:n}n", new XAttribute("{urn:m}m", 1))));
            await (await a.ChildAsync(0))!.MoveToAsync(e);
            await (await a.ParentAsync())!.RenameAsync("top");
            await e.SetAttributeAsync("{urn:p}k", "2");
        });

        var names = XElement.Parse(await _test.ExportAsync()).DescendantsAndSelf().SelectMany(element => element.Attributes().Where(attribute => !attribute.IsNamespaceDeclaration).Select(attribute => $"@{attribute.Name}").Prepend($"{element.Name}"));
        Assert.Equal("top {urn:d}a plain {urn:n}n @{urn:m}m {urn:e}e @{urn:p}k {urn:p}b @{urn:p}k {urn:d}c", string.Join(' ', names));
    }

    [Fact]
    public async Task An_edit_that_would_break_the_document_is_refused_and_the_transaction_goes_on()
    {
        await _test.ImportAsync("""<r k="1" m="2"><!--c--><a/></r>""");

        await _test.EditAsync(async doc =>
        {
            StoredNode root = await doc.SelectSingleAsync("/r"), a = await doc.SelectSingleAsync("//a");
            (string Cause, Func<Task> Edit)[] refused =
            [
                ("second root", async () => await doc.AppendAsync(new XElement("b"))),
                ("needs a root", async () => await root.DeleteAsync()),
                ("outside the root", async () => await root.InsertAfterAsync(new XText("t"))),
                ("U+0001", async () => await a.SetTextAsync("\u0001")),
                ("--", async () => await (await root.ChildAsync(0))!.SetTextAsync("a--b")),
                ("twice", async () => await (await root.SelectSingleAsync("@k")).RenameAsync("m")),
                ("descendants", async () => await root.MoveToAsync(a)),
                ("namespace declaration", async () => await a.SetAttributeAsync(XNamespace.Xmlns + "p", "urn:p")),
            ];
            foreach (var (cause, edit) in refused)
                Assert.Contains(cause, (await Assert.ThrowsAsync<ActorXmlException>(edit)).Message);
            await a.ReplaceAsync(new XElement("b"));
        });

        Assert.Equal("""<r k="1" m="2"><!--c--><b/></r>""", await _test.ExportAsync());
    }

    [Fact]
    public async Task A_hole_is_a_value_and_errors_name_their_cause()
    {
        await _test.ImportAsync("""<r xmlns="urn:d"><a id="x' or '1'='1"/><a id="y"/></r>""");
        const string Hostile = "x' or '1'='1";
        string name = "y";

        await _test.EditAsync(async doc =>
        {
            Assert.Single(await doc.SelectAsync($"//*[@id={Hostile}]"));
            Assert.Single(await doc.SelectAsync(XmlExpression.Of($"//d:a[@id={name}]").WithNamespace("d", "urn:d")));
            Assert.Contains("default namespace 'urn:d'", (await Assert.ThrowsAsync<ActorXmlException>(async () => await doc.SelectSingleAsync("//a"))).Message);
            Assert.Contains("default namespace 'urn:d'", (await Assert.ThrowsAsync<QueryException>(async () => await doc.UpdateAsync("insert node <n/> into /r"))).Message);
            Assert.DoesNotContain("default namespace", (await Assert.ThrowsAsync<QueryException>(async () => await doc.UpdateAsync(XmlExpression.Of("insert node <n/> into /d:x").WithNamespace("d", "urn:d")))).Message);
            Assert.Contains("This is XQuery", (await Assert.ThrowsAsync<QueryException>(async () => await doc.SelectAsync("//*:a"))).Message);
            Assert.Contains("local-name()", (await Assert.ThrowsAsync<QueryException>(async () => await doc.SelectAsync($"//{name}"))).Message);
            Assert.DoesNotContain("XQuery", (await Assert.ThrowsAsync<QueryException>(async () => await doc.SelectAsync("//a["))).Message);
            Assert.Contains("2 nodes", (await Assert.ThrowsAsync<ActorXmlException>(async () => await doc.SelectSingleOrDefaultAsync("/*/*"))).Message);
            Assert.Contains("inside quotes", (await Assert.ThrowsAsync<ActorXmlException>(async () => await doc.SelectAsync($"//*[@id='{name}']"))).Message);
        });
        Assert.Contains("'doc'", (await Assert.ThrowsAnyAsync<ActorXmlException>(() => _test.Store.ReadAsync("dok"))).Message);
    }

    [Fact]
    public async Task A_snapshot_feeds_XSLT_and_stays_as_it_was()
    {
        await _test.ImportAsync("<r><a>1</a><a>2</a></r>");
        using var snapshot = await _test.Store.ReadAsync("doc");
        var transform = new XslCompiledTransform();
        transform.Load(XmlReader.Create(new StringReader("""
            <x:transform version="1.0" xmlns:x="http://www.w3.org/1999/XSL/Transform"><x:output method="text"/>
            <x:template match="/"><x:value-of select="sum(//a)"/></x:template></x:transform>
            """)));

        await _test.Store.DropAsync("doc");

        var output = new StringWriter();
        transform.Transform(snapshot.CreateNavigator(), null, output);
        Assert.Equal(("3", "12"), ($"{output}", XDocument.Load(snapshot.CreateReader()).Root!.Value));
    }

    [Fact]
    public async Task A_node_is_of_no_use_after_its_transaction()
    {
        await _test.ImportAsync("<r/>");
        var (transaction, doc) = await _test.BeginAsync("t1");

        await transaction.CommitAsync();

        Assert.Contains("has ended", (await Assert.ThrowsAsync<ActorXmlException>(async () => await doc.GetTextAsync())).Message);
    }
}
