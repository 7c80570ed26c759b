using System.Xml.Linq;

namespace ActorXml.Tests.Limits;

public sealed class LargeDocumentTests
{
    [Fact]
    public async Task Depth_10000_works_in_import_query_edit_and_export()
    {
        const int depth = 10_000;
        static string Nested(string inner, string root = "a") => $"<{root}>{string.Concat(Enumerable.Repeat("<a>", depth - 1))}{inner}{string.Concat(Enumerable.Repeat("</a>", depth - 1))}</{root}>";
        await using var test = await TestStore.OpenAsync(Nested("x"));
        Assert.Equal(Nested("x"), await test.ExportAsync());

        await test.EditAsync(async document =>
        {
            Assert.Equal($"{depth} {depth} x", await document.EvaluateAsync("concat(count(//a), ' ', count(//text()/ancestor::*), ' ', /)"));
            var deepest = await document.SelectSingleAsync("//text()/..");
            await deepest.SetTextAsync("y");
            await deepest.AppendAsync(new XElement("b"));
            await document.UpdateAsync("rename node /a as 'top'");
        });
        await test.ReopenAsync();

        Assert.Equal(Nested("y<b/>", "top"), await test.ExportAsync());
        Assert.Empty(await test.Store.CheckAsync());
        using (var snapshot = await test.Store.ReadAsync("doc"))
        {
            Assert.Equal(Nested("y<b/>", "top"), snapshot.Query("/*").ToString());
            Assert.Equal("true", snapshot.Query("deep-equal(<copy>{/*}</copy>/*, /*)").ToString());
            snapshot.Export(Stream.Null, new() { Indent = true });
            snapshot.Export(Stream.Null, new() { Canonical = true });
        }

        await test.EditAsync(async document => await document.UpdateAsync("delete node /top/a"));
        Assert.Equal("<top></top>", await test.ExportAsync());
    }

    [Fact]
    public async Task A_text_node_of_50_MB_is_imported_queried_edited_and_exported()
    {
        string text = string.Concat(Enumerable.Repeat("fifty bytes of text, with an é in the middle of i", 1_000_000));
        await using var test = await TestStore.OpenAsync($"<r><big>{text}</big></r>");
        await test.EditAsync(async document =>
        {
            Assert.Equal($"{text.Length}", await document.EvaluateAsync("string-length(//big)"));
            await (await document.SelectSingleAsync("//big")).AppendAsync(new XText("!"));
        });
        await test.ReopenAsync();
        Assert.True($"<r><big>{text}!</big></r>" == await test.ExportAsync());
    }
}
