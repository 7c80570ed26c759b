namespace ActorXml.Tests.Files;

public sealed class ExportFileTests
{
    [Fact]
    public async Task A_file_is_replaced_whole_or_not_at_all()
    {
        await using var test = await TestStore.OpenAsync("<r  a='1'><!--€--></r>");
        using var folder = new TempFolder();
        File.WriteAllText(folder["out.xml"], "old");

        await Assert.ThrowsAsync<DocumentNotFoundException>(() => test.Store.ExportFileAsync("absent", folder["out.xml"]));
        await Assert.ThrowsAsync<ActorXmlException>(() => test.Store.ExportFileAsync("doc", folder["out.xml"], new() { Encoding = "ISO-8859-1" }));
        await Assert.ThrowsAsync<ActorXmlException>(() => test.Store.ExportFileAsync("doc", test.Folder["journal.db"]));
        Assert.Equal("old", File.ReadAllText(folder["out.xml"]));

        await test.Store.ExportFileAsync("doc", folder["out.xml"]);
        Assert.Equal("<r  a='1'><!--€--></r>", File.ReadAllText(Assert.Single(Directory.GetFiles(folder.Path))));
    }
}
