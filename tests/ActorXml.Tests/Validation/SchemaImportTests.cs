using Xunit.Abstractions;

namespace ActorXml.Tests.Validation;

public sealed class SchemaImportTests(ITestOutputHelper output)
{
    // These rules concern how the source is spelt, not the document. docs/validation.md lists them.
    private static readonly string[] SpellingRules = ["rmt-e2e-14", "rmt-e2e-15g", "rmt-e2e-15h"];

    [Theory]
    [InlineData("main.xsd")]
    [InlineData("main.dtd")]
    public async Task A_schema_with_its_parts_outlives_its_files_in_a_reopened_store_and_a_backup(string main)
    {
        await using var test = await TestStore.OpenAsync();
        using (var folder = new TempFolder())
        {
            Directory.CreateDirectory(Path.Combine(folder.Path, "parts"));
            void Write(string name, string text) => File.WriteAllText(Path.Combine(folder.Path, name), text);
            Write("main.dtd", "<!ENTITY % bank SYSTEM 'parts/bank.dtd'>%bank;");
            Write("parts/bank.dtd", Schemas.BankDtd);
            Write("main.xsd", Schemas.Xsd("""
                <xs:include schemaLocation='parts/round.xsd'/><xs:import namespace='urn:o' schemaLocation='https://example.invalid/other.xsd'/>
                <xs:import namespace='http://www.w3.org/XML/1998/namespace' schemaLocation='https://example.invalid/xml.xsd'/>
                <xs:attributeGroup name='g'><xs:attribute ref='xml:lang'/></xs:attributeGroup>
                """));
            Write("parts/round.xsd", Schemas.Xsd("<xs:include schemaLocation='../main.xsd'/><xs:include schemaLocation='./bank.xsd'/>"));
            Write("parts/bank.xsd", Schemas.BankXsd);
            Write("other.xsd", Schemas.Xsd("", "targetNamespace='urn:o'"));
            await test.Store.ImportAsync("doc", TestStore.Bytes(Schemas.Bank()), new() { Schema = Path.Combine(folder.Path, main), Validate = true });
        }

        await test.EditAsync(async document => await document.UpdateAsync("replace value of node //@to with 'a1 a3'"));
        await test.ReopenAsync();
        using var backup = new TempFolder();
        await test.Store.BackupAsync(Path.Combine(backup.Path, "copy"));
        await using var copy = await XmlStore.OpenAsync(Path.Combine(backup.Path, "copy"));
        foreach (var store in (XmlStore[])[test.Store, copy])
        {
            Task DeleteAsync(string id) => store.RunAsync(async transaction => await (await (await transaction.OpenAsync("doc")).GetElementByIdAsync(id))!.DeleteAsync());
            await DeleteAsync("a2");
            await Assert.ThrowsAsync<InvalidDocumentException>(() => DeleteAsync("a3"));
            Assert.Empty(await store.CheckAsync());
        }
    }

    [Fact]
    public async Task Validate_alone_uses_the_doctype_and_a_schema_alone_only_tells_the_ids()
    {
        await using var test = await TestStore.OpenAsync();
        await test.Store.ImportAsync("doc", TestStore.Bytes($"<!DOCTYPE bank [{Schemas.BankDtd}]>{Schemas.Bank()}"), new() { Validate = true });
        await Assert.ThrowsAsync<InvalidDocumentException>(() => test.EditAsync(async document => await document.UpdateAsync("replace node /bank with <name/>")));
        foreach (string schema in Schemas.Banks)
        {
            await test.ImportAsync(Schemas.Bank(), schema, validate: false);
            await test.EditAsync(async document =>
            {
                await document.UpdateAsync("delete node /bank/name");
                Assert.Equal("1", await document.EvaluateAsync("count(id('a2')/preceding-sibling::*)"));
            });
        }
    }

    [Fact]
    public async Task An_invalid_document_or_a_broken_schema_is_refused_and_replaces_nothing()
    {
        await using var test = await TestStore.OpenAsync("<old/>");
        async Task RefusedAsync(string cause, Func<Task> import) => Assert.Contains(cause, (await Assert.ThrowsAnyAsync<ActorXmlException>(import)).Message);
        Task OwnAsync(string xml) => test.Store.ImportAsync("doc", TestStore.Bytes(xml), new() { Replace = true, Validate = true });
        foreach (string schema in Schemas.Banks)
        {
            await RefusedAsync("/bank/account[2]/@no", () => test.ImportAsync(Schemas.Bank().Replace("no='a2'", "no='a1'"), schema, validate: true));
            await RefusedAsync("/bank/transfer/@to", () => test.ImportAsync(Schemas.Bank(1), schema, validate: true));
            await RefusedAsync("does not declare the element 'shop'", () => test.ImportAsync("<shop xmlns='urn:shop'/>", schema, validate: true));
        }

        await RefusedAsync("no DOCTYPE", () => OwnAsync("<r/>"));
        await RefusedAsync("could not be read", () => OwnAsync("<!DOCTYPE r SYSTEM 'r.dtd'><r/>"));
        await RefusedAsync("declares 'r' twice", () => OwnAsync("<!DOCTYPE r [<!ELEMENT r EMPTY><!ELEMENT r ANY>]><r/>"));
        await RefusedAsync("too ambiguous", () => OwnAsync($"<!DOCTYPE r [<!ELEMENT r ((a|b)*, a{string.Concat(Enumerable.Repeat(", (a|b)", 20))})>]><r/>"));
        await RefusedAsync("line 2", () => test.ImportAsync("<r/>", "\n<!ELEMENT r (a,>", validate: false));
        await RefusedAsync("line 2", () => test.ImportAsync("<r/>", Schemas.Xsd("\n<xs:element name='r' type='none'/>"), validate: false));
        await RefusedAsync("cannot be used", () => test.ImportAsync("<r/>", "<grammar/>", validate: false));
        await RefusedAsync("outside the allowed folders", () => test.ImportAsync("<r/>", Schemas.Xsd("<xs:include schemaLocation='../up.xsd'/>"), validate: false));
        await RefusedAsync("There is no file", () => test.Store.ImportAsync("new", TestStore.Bytes("<r/>"), new() { Schema = Path.Combine(test.Folder.Path, "none.xsd") }));
        Assert.Equal("<old/>", await test.ExportAsync());
    }

    [OutsideDataFact]
    public async Task The_conformance_suite_is_judged_rightly()
    {
        await using var test = await TestStore.OpenAsync();
        var cases = OutsideData.Table("data/xmlconf/cases.tsv")
            .Where(row => row["type"] is "valid" or "invalid" && row["namespaces"] != "no" && (row["edition"] == "all" || row["edition"].Contains('5'))).ToList();
        var wrong = new List<string>();
        foreach (var row in cases)
        {
            var refusal = await Record.ExceptionAsync(() => test.Store.ImportFileAsync("doc", OutsideData.PathOf($"data/xmlconf/{row["file"]}"), new() { Replace = true, Validate = true }));
            Assert.True(refusal is null or ActorXmlException, $"{row["id"]}: {refusal}");
            if (refusal is null == (row["type"] == "valid"))
                continue;
            wrong.Add(row["id"]);
            output.WriteLine($"{row["id"]} {row["file"]} ({row["type"]}: {row["description"]}) {refusal?.Message}");
        }

        output.WriteLine($"{cases.Count - wrong.Count} of {cases.Count}");
        Assert.Equal(SpellingRules, wrong);
    }

    [OutsideDataFact]
    public async Task Real_documents_are_valid_against_their_dtds_and_stay_so()
    {
        await using var test = await TestStore.OpenAsync();
        foreach (string file in (string[])["dblp/dblp.xml", "dblp/dblp-large.xml", "xhtml/httpd-euc-kr.xhtml", "xhtml/httpd-latin1.xhtml", "xmlspec/REC-xml-19980210.xml"])
        {
            await test.Store.ImportFileAsync("doc", OutsideData.PathOf($"data/real/{file}"), new() { Replace = true, Validate = true });
            await Assert.ThrowsAsync<InvalidDocumentException>(() => UpdateAsync("insert node <stranger/> into /*"));
        }

        await test.Store.ImportFileAsync("doc", OutsideData.PathOf("data/xmark/auction.xml"), new() { Replace = true, Schema = OutsideData.PathOf("data/xmark/auction.dtd"), Validate = true });
        await UpdateAsync("insert node <person id='newcomer'><name>N</name><emailaddress>n</emailaddress></person> into /site/people");
        await Assert.ThrowsAsync<InvalidDocumentException>(() => UpdateAsync("delete node id((//seller/@person)[1])"));
        Assert.Empty(await test.Store.CheckAsync());

        Task UpdateAsync(string statement) => test.EditAsync(async document => await document.UpdateAsync(statement));
    }
}
