using System.Diagnostics;
using ActorXml.Files;

namespace ActorXml.Tests.Files;

public sealed class AllowedFilesTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public AllowedFilesTests()
    {
        foreach (string file in new[] { "home/a.dtd", "home/sub/é b.ent", "home-2/private.txt" })
        {
            Directory.CreateDirectory(Path.GetDirectoryName(_folder[file]));
            File.WriteAllText(_folder[file], "content");
        }
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("a.dtd")]
    [InlineData("sub/é b.ent")]
    [InlineData("sub/%C3%A9%20b.ent")]
    [InlineData("sub/../a.dtd")]
    [InlineData("#/home/a.dtd")]
    [InlineData("file://#/home/a.dtd")]
    [InlineData("http://example.invalid/dtds/a.dtd")]
    public void Files_beside_and_below_the_document_are_read(string location) => Assert.Equal("content"u8.ToArray(), Read(location, out _));

    [Theory]
    [InlineData("../home-2/private.txt", "outside")]
    [InlineData("%2E%2E/home-2/private.txt", "outside")]
    [InlineData("..\\home-2\\private.txt", "outside")]
    [InlineData("#/home-2/private.txt", "outside")]
    [InlineData("file://#/home-2/private.txt", "outside")]
    [InlineData("http://example.invalid/b.dtd", "network")]
    [InlineData("missing.dtd", "no such file")]
    [InlineData("sub", "no such file")]
    [InlineData("a%00", "cannot be opened")]
    public void Others_are_not(string location, string cause)
    {
        Assert.Null(Read(location, out string whyNot));
        Assert.Contains(cause, whyNot, StringComparison.Ordinal);
    }

    [Fact]
    public void Links_are_judged_by_their_target_and_pipes_are_not_opened()
    {
        if (OperatingSystem.IsWindows())
            return;
        File.CreateSymbolicLink(_folder["home/file"], "../home-2/private.txt");
        Directory.CreateSymbolicLink(_folder["home/folder"], _folder["home-2"]);
        File.CreateSymbolicLink(_folder["home/loop"], "loop");
        File.CreateSymbolicLink(_folder["home/inside"], "sub/../a.dtd");
        using (var process = Process.Start("mkfifo", [_folder["home/pipe"]]))
            process.WaitForExit();

        Assert.All(["file", "folder/private.txt", "loop"], location => Assert.Null(Read(location, out _)));
        Assert.NotNull(Read("inside", out _));
        Assert.Empty(Read("pipe", out _));
    }

    [Fact]
    public void A_stream_reads_only_from_named_folders()
    {
        Assert.Null(new AllowedFiles(null, []).Read(_folder["home/a.dtd"], 100, out _));
        Assert.NotNull(new AllowedFiles(null, [_folder["home-2"], _folder["home"]]).Read("a.dtd", 100, out _));
    }

    [Fact]
    public void A_file_past_the_limit_is_refused() => Assert.Throws<ActorXmlException>(() => new AllowedFiles(_folder["home/in.xml"], []).Read("a.dtd", 3, out _));

    private byte[]? Read(string location, out string whyNot) =>
        new AllowedFiles(_folder["home/in.xml"], []).Read(location.Replace("#", _folder.Path), 100, out whyNot);
}
