using System.Diagnostics;
using ActorXml.Cli;
using ActorXml.Tests.Faults;

namespace ActorXml.Tests.Cli;

/// <summary>What only a real process shows: the lock between processes, the locale, pipes and signals.</summary>
public sealed class ProcessTests : IDisposable
{
    private static readonly string LargerThanAPipe = $"<r>{string.Concat(Enumerable.Repeat("<line>text</line>\n", 50_000))}</r>";

    private readonly TestTool _tool = new();

    public void Dispose() => _tool.Dispose();

    [Fact]
    public async Task Parallel_calls_on_a_new_store_lose_nothing()
    {
        string[] files = [_tool.Write("a", "<r n='0'/>"), _tool.Write("b", "<b/>")];
        await Task.WhenAll(files.Select(file => SucceedAsync("import", file)));
        await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => SucceedAsync("update", "a", "replace value of node /r/@n with /r/@n + 1")));
        Assert.Equal("<r n='3'/><b/>", await _tool.OutputAsync("export", "a") + await _tool.OutputAsync("export", "b"));

        await using var holder = await StoreFiles.OpenAsync(_tool.Store);
        using var late = Start("list", "--wait", "0.1");
        var (status, error) = await late.ExitAsync();
        new ToolResult(status, [], error).Refused("is open in another process, or elsewhere in this one, and was not closed within 0.1 s");
    }

    [Theory]
    [InlineData("tr_TR.ISO-8859-9")]
    [InlineData("de_DE.ISO-8859-1")]
    public async Task The_locale_changes_nothing(string locale)
    {
        var environment = new Dictionary<string, string> { ["LC_ALL"] = locale, ["ACTORXML_STORE"] = _tool.Store };
        string file = _tool.Write("i.xml", "<?xml version='1.0' encoding='iso-8859-1'?><r price='1234.5'>title &#x65E5;</r>");
        using (var import = ChildProcess.OfTool(["import", file, "--protocol", "IRIX", "--wait", "1.5", "--limit", "MAXQUERYTIME=2.5"], environment))
            Assert.Equal((0, $"Imported 'i.xml'.{Environment.NewLine}"), await import.ExitAsync());
        using var query = ChildProcess.OfTool(["query", "i.xml", "/r/@price * -1.5, upper-case(/r), xs:decimal(/r/@price)"], environment);
        Assert.Equal((0, "-1851.75\nTITLE 日\n1234.5\n", ""), await query.EndAsync());
    }

    [Fact]
    public async Task One_call_can_feed_another_on_the_same_store()
    {
        await _tool.ImportAsync(LargerThanAPipe);
        using ChildProcess import = Start("import", "-", "--name", "copy"), export = Start("export", "doc");
        await export.Process.StandardOutput.BaseStream.CopyToAsync(import.Process.StandardInput.BaseStream);
        import.Process.StandardInput.Close();
        Assert.Equal(0, (await import.ExitAsync()).Status);

        // The query cannot end while its output is unread, yet the store is free.
        using var query = Start("query", "copy", "//line");
        Assert.Equal("<line>text</line>", await query.ReadLineAsync());
        Assert.Equal(LargerThanAPipe, await _tool.OutputAsync("export", "copy", "--wait", "0"));
    }

    [Theory]
    [InlineData("--help")]
    [InlineData("serve --help")]
    [InlineData("--version")]
    public async Task Help_into_a_broken_pipe_ends_quietly(string arguments)
    {
        using var error = new StringWriter();
        using var closed = new WatchedStream(new MemoryStream(), _ => throw new BrokenPipeException());

        Assert.Equal((Tool.BrokenPipe, ""), (await Tool.RunAsync(arguments.Split(' '), new(Stream.Null, closed, error)), $"{error}"));
    }

    [Fact]
    public async Task A_broken_pipe_and_a_signal_end_a_call_quietly()
    {
        if (OperatingSystem.IsWindows())
            return;
        await _tool.ImportAsync(LargerThanAPipe);
        using (var export = Start("export", "doc"))
        {
            await export.ReadLineAsync();
            export.Process.StandardOutput.Close();
            Assert.Equal((Tool.BrokenPipe, ""), await export.ExitAsync());
        }

        // Writing more than a pipe holds ends only once the command reads, and so has its signal handler.
        using var import = Start("import", "-", "--name", "other");
        await import.Process.StandardInput.WriteAsync(LargerThanAPipe);
        using (var kill = Process.Start("sh", ["-c", $"kill -TERM {import.Process.Id}"]))
            await kill.WaitForExitAsync();
        Assert.Equal((143, ""), await import.ExitAsync());
        Assert.Equal("doc\n", await _tool.OutputAsync("list"));
    }

    private ChildProcess Start(params string[] arguments) => ChildProcess.OfTool(["--store", _tool.Store, .. arguments]);

    private async Task SucceedAsync(params string[] arguments)
    {
        using var call = Start([.. arguments, "--wait", "120"]);
        var (status, error) = await call.ExitAsync();
        Assert.True(status == 0, error);
    }
}
