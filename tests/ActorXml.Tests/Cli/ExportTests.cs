using System.Diagnostics;
using System.Text;
using ActorXml.Tests.Faults;

namespace ActorXml.Tests.Cli;

public sealed class ExportTests : IDisposable
{
    private readonly TestTool _tool = new();

    public void Dispose() => _tool.Dispose();

    [Fact]
    public async Task Options_rewrite_the_document()
    {
        await _tool.ImportAsync("<r b='é' a='1'><c/></r>");
        Assert.Equal("<r a=\"1\" b=\"é\"><c></c></r>", await _tool.OutputAsync("export", "doc", "--canonical"));
        Assert.Contains("\n  <c/>\n", await _tool.OutputAsync("export", "doc", "--indent"));
        Assert.Contains("b='é'", Encoding.Latin1.GetString((await _tool.RunAsync("export", "doc", "--encoding", "ISO-8859-1")).Bytes));
        (await _tool.RunAsync("export", "doc", "--encoding", "klingon")).Refused("klingon");
    }

    [Fact]
    public async Task A_failed_export_keeps_the_old_file_and_leaves_no_other()
    {
        await _tool.ImportAsync($"<r>{new string('x', 200_000)}<日本/></r>");
        string file = _tool.Write("out/old.xml", "old");
        (await _tool.RunAsync("export", "doc", "--output", file, "--encoding", "ISO-8859-1")).Refused("U+65E5");
        (await _tool.RunAsync("export", "absent", "--output", file)).Refused("no document");
        (await _tool.RunAsync("export", "doc", "--output", _tool.Folder["out"])).Refused("it is a folder");
        (await _tool.RunAsync("export", "doc", "--output", _tool.Folder["out/no/new.xml"])).Refused("its folder does not exist");
        (await _tool.RunAsync("export", "doc", "--output", Path.Join(_tool.Store, StoreFiles.PagesFile))).Refused("the store's own files");
        StoreFiles.Sql(_tool.Store, StoreFiles.PagesFile, "DELETE FROM segments WHERE segment = 2");
        (await _tool.RunAsync("export", "doc", "--output", file)).Refused("damaged");

        Assert.Equal([file], Directory.GetFileSystemEntries(_tool.Folder["out"]));
        Assert.Equal("old", File.ReadAllText(file));
    }

    [Fact]
    public async Task A_missing_document_or_version_is_reported_before_a_bad_path()
    {
        await _tool.ImportAsync("<r/>");
        string nowhere = _tool.Folder["no/new.xml"];
        (await _tool.RunAsync("export", "absent", "--output", nowhere)).Refused("no document");
        (await _tool.RunAsync("export", "doc", "--at", "99", "--output", nowhere)).Refused("no version 99");
    }

    [Fact]
    public async Task A_link_a_pipe_and_a_file_s_mode_stay_what_they_are()
    {
        if (OperatingSystem.IsWindows())
            return;
        await _tool.ImportAsync("<r/>");
        string file = _tool.Write("private.xml", "old"), pipe = _tool.Folder["pipe"];
        File.SetUnixFileMode(file, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        var link = File.CreateSymbolicLink(_tool.Folder["link"], "private.xml");
        await _tool.OutputAsync("export", "doc", "--output", link.FullName);
        Assert.Equal(("<r/>", UnixFileMode.UserRead | UnixFileMode.UserWrite), (File.ReadAllText(file), File.GetUnixFileMode(file)));

        using (var process = Process.Start("mkfifo", [pipe]))
            await process.WaitForExitAsync();
        var reading = Task.Run(() => File.ReadAllText(pipe));
        await _tool.OutputAsync("export", "doc", "--output", pipe);
        Assert.Equal("<r/>", await reading.WaitAsync(TestStore.Patience));
        Assert.Equal(0, new FileInfo(pipe).Length);
        Assert.Equal("<r/>", await _tool.OutputAsync("export", "doc", "--output", "/dev/stdout"));
    }

    [Fact]
    public async Task Every_document_gets_a_file_of_its_own_inside_the_folder()
    {
        string outside = _tool.Write("outside.xml", "untouched"), folder = _tool.Folder["out"];
        string[] names = ["../outside.xml", outside, "..", ".", "a/b", "a\\b", "a%2Fb", "A.xml", "a.xml", "a~2.xml", "é", "e\u0301", "link", new('日', 300), new('日', 301), "CON"];
        await using (var store = await XmlStore.OpenAsync(_tool.Store))
            await Task.WhenAll(names.Select((name, number) => store.ImportAsync(name, TestStore.Bytes($"<d{number}/>"))));
        Directory.CreateDirectory(folder);
        if (!OperatingSystem.IsWindows())
            File.CreateSymbolicLink(Path.Join(folder, "link"), outside);

        var result = await _tool.RunAsync("export", "--all", "--output", folder);

        Assert.Equal(0, result.Status);
        Assert.Contains("'a/b' is written as 'a%2Fb~2'", result.Error);
        Assert.Equal(names.Select((_, number) => $"<d{number}/>").Order(), Directory.GetFileSystemEntries(folder).Select(File.ReadAllText).Order());
        Assert.Equal("<d9/>", File.ReadAllText(Path.Join(folder, "a~2.xml")));
        Assert.Equal("untouched", File.ReadAllText(outside));
    }
}
