using ActorXml.TestChild;

namespace ActorXml.Tests.Faults;

public sealed class FormatTests
{
    /// <summary>What the stored fixture holds, one character a byte.</summary>
    public static Dictionary<string, string> Documents => new()
    {
        ["book"] = "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!DOCTYPE book SYSTEM \"book.dtd\" [<!ENTITY who 'Zoë'>]>\r\n<?style plain?>\r\n"
            + "<book  xmlns:n=\"urn:notes\" >\r\n  <part key='p1'>By &who; &#x20AC;<![CDATA[<raw>]]></part >\r\n"
            + "  <part key = \"p2\" state=\"final\"><line>&#x20AC; 5</line></part>\r\n  <n:remark>checkpointed</n:remark>\r\n</book>\r\n",
        ["rows"] = FormatFixture.Rows.Replace(">49<", ">seven<"),
        ["späť"] = "<late/>",
        ["count"] = "<count>1</count>",
        ["scene"] = "<scene><music volume='35'/><effects><door pan='left'/></effects></scene>",
    };

    [Fact]
    public async Task The_kept_store_in_format_1_opens_and_takes_edits()
    {
        using var copy = StoreFiles.Copy(StoreFiles.Fixture);
        await using (var store = await XmlStore.OpenAsync(copy.Path))
        {
            Assert.InRange(store.Engine.Storage.CheckpointSequence, 1, store.Engine.Published.Durable.Sequence - 1);
            Assert.Equal(Documents, await StoreFiles.ExportAllAsync(store));
            Assert.Empty(await store.CheckAsync());
            using var book = await store.ReadAsync("book");
            Assert.Equal("draft: By Zoë €<raw>", book.Evaluate("concat(id('p1')/@state, ': ', id('p1'))"));
            Assert.NotNull(book.Backend.Content.Format.Dtd);
            await store.RunAsync(async tx => await (await tx.OpenAsync("rows")).UpdateAsync("replace value of node id('r7') with 49"));
        }

        await using var reopened = await StoreFiles.OpenAsync(copy.Path);
        Assert.Equal(new Dictionary<string, string>(Documents) { ["rows"] = FormatFixture.Rows }, await StoreFiles.ExportAllAsync(reopened));
    }

    [Fact]
    public async Task The_kept_store_still_enforces_its_schema()
    {
        using var copy = StoreFiles.Copy(StoreFiles.Fixture);
        await using var store = await XmlStore.OpenAsync(copy.Path);

        await Assert.ThrowsAsync<InvalidDocumentException>(() => store.RunAsync(async tx => await (await tx.OpenAsync("count")).UpdateAsync("replace value of node /count with 'many'")));
    }

    [Fact]
    public async Task The_kept_store_has_its_cooperative_work_open()
    {
        using var copy = StoreFiles.Copy(StoreFiles.Fixture);
        await using var store = await XmlStore.OpenAsync(copy.Path);
        await using CooperativeTransaction composer = await store.CooperateAsync("scene", "composer"), foley = await store.CooperateAsync("scene", "foley"), mixer = await store.CooperateAsync("scene", "mixer");
        var (composed, mixed, door) = (await composer.GetStatusAsync(), await mixer.GetStatusAsync(), (await foley.GetStatusAsync()).Steps.Single());

        Assert.Equal("foley", composed.Undone.Single().By);
        Assert.Equal((WorkState.Completed, "foley"), (mixed.State, mixed.WaitsFor.Single()));
        Assert.Equal([door, mixed.Steps.Single()], await foley.UndoAsync(door));
        await composer.AbortAsync();

        Assert.Equal("<scene><music volume='20'/><effects/></scene>", (await StoreFiles.ExportAllAsync(store))["scene"]);
    }

    [Fact]
    public async Task A_newer_format_is_refused_untouched()
    {
        using var copy = StoreFiles.Copy(StoreFiles.Fixture);
        File.WriteAllText(copy["format"], "ActorXml store format 3\n");
        var before = Contents();

        var refusal = await Assert.ThrowsAsync<ActorXmlException>(() => XmlStore.OpenAsync(copy.Path));

        Assert.Contains("has format 3", refusal.Message);
        Assert.Equal(before, Contents());

        Dictionary<string, byte[]> Contents() => Directory.GetFiles(copy.Path).ToDictionary(file => file, File.ReadAllBytes);
    }
}
