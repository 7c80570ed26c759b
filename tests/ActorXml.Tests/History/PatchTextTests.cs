using System.Text;
using System.Text.Json;
using System.Xml;
using System.Xml.Linq;
using ActorXml.Http;

namespace ActorXml.Tests.History;

public sealed class PatchTextTests
{
    [Theory]
    [InlineData("<r a='&lt;&amp;>\"&apos;&#9;&#10;&#13;'>&lt;&amp;>\"'\t\n&#13;<![CDATA[<]]><e/><e></e><!--<&--><?p?><?p <&?></r>")]
    [InlineData("<r xmlns='urn:a' xmlns:p='urn:p' xml:space='preserve'>\n  <p:e p:a='' xmlns=''><e/></p:e>\n  <e xmlns:p='urn:q'><p:e/></e><p:e/>\n</r>")]
    [InlineData("<r xmlns:p='urn:a' xmlns='urn:a' p:a=''><p:e/><e xmlns:q='urn:a'><e xmlns:q='urn:b'><e/></e></e><e/></r>")]
    public async Task An_imports_patch_is_spelt_as_LINQ_to_XML_spells_it_in_every_form(string root)
    {
        await using var test = await TestStore.OpenAsync();
        var change = await ImportAsync(test, $"<!--a--><?b c?>{root}<!--d-->");
        string expected = TextOf(XDocument.Parse(
            $"<diff><replace sel='/*'>{root.Replace("<![CDATA[<]]>", "&lt;", StringComparison.Ordinal)}</replace><add sel='/*' pos='before'><!--a--><?b c?></add><add sel='/*' pos='after'><!--d--></add></diff>",
            LoadOptions.PreserveWhitespace).WriteTo);

        Assert.Equal([expected, expected, expected], [string.Concat(change.PatchText), TextOf(change.WritePatchTo), TextOf(change.Patch.WriteTo)]);
    }

    [Fact]
    public async Task A_long_one_travels_in_short_pieces_of_whole_characters_and_is_never_taken_from_a_part()
    {
        await using var test = await TestStore.OpenAsync();
        string root = $"<r>a{string.Concat(Enumerable.Repeat("\U0001F600", 300_000))}{string.Concat(Enumerable.Repeat("<e>\"\\</e>\n", 10_000))}</r>";
        string[] pieces = [.. ChangeEvent.JsonOf(await ImportAsync(test, root), new("doc", null, false), ":\n\nid: 1\ndata: ", "\n\n")];
        string sent = string.Concat(pieces), expected = $"""<diff><replace sel="/*">{root}</replace></diff>""";
        static Task<XmlChange?> ReceiveAsync(string events) => new ChangeEventReader(new StringReader(events), "doc", default).ReadAsync();

        var received = (await ReceiveAsync(sent))!;

        Assert.All(pieces.Concat(received.PatchText), piece => Assert.InRange(piece.Length, 0, 200_000));
        Assert.Equal(expected, JsonDocument.Parse(sent[sent.IndexOf('{')..]).RootElement.GetProperty("patch").GetString());
        Assert.Equal(expected, string.Concat(received.PatchText));
        Assert.Contains("broke off", (await Assert.ThrowsAsync<ActorXmlException>(() => ReceiveAsync(sent[..^10]))).Message);
    }

    [Fact]
    public async Task A_new_name_for_a_large_root_comes_in_short_pieces_that_outlast_the_store()
    {
        string content = string.Concat(Enumerable.Repeat("<e a=\"1\">some text</e>", 30_000));
        XmlChange change;
        await using (var test = await TestStore.OpenAsync())
        {
            await ImportAsync(test, $"<r>{content}</r>");
            await test.Store.Backend.UpdateAsync("imported", "rename node /r as 's'", default);
            change = await test.Store.ReadHistoryAsync("imported").LastAsync();
        }

        Assert.All(change.PatchText, piece => Assert.InRange(piece.Length, 0, 50_000));
        Assert.Equal($"""<diff><replace sel="/*"><s>{content}</s></replace></diff>""", TextOf(change.WritePatchTo));
    }

    private static string TextOf(Action<XmlWriter> write)
    {
        var text = new StringBuilder();
        using (var writer = XmlWriter.Create(text, new() { OmitXmlDeclaration = true, NewLineHandling = NewLineHandling.Entitize }))
            write(writer);
        return text.ToString();
    }

    private static async Task<XmlChange> ImportAsync(TestStore test, string xml)
    {
        await test.Store.ImportAsync("imported", new MemoryStream(Encoding.UTF8.GetBytes(xml)));
        return Assert.Single(await test.Store.ReadHistoryAsync("imported").ToListAsync());
    }
}
