using System.IO.Pipelines;
using System.Text.Json;
using ActorXml.Cli;

namespace ActorXml.Tests.Cli;

public sealed class HistoryTests : IDisposable
{
    private const string Start = "<r><a n='0'/><b/></r>";

    private readonly TestTool _tool = new();

    public void Dispose() => _tool.Dispose();

    [Fact]
    public async Task Log_prints_a_line_for_each_change_and_export_gives_each_version()
    {
        await _tool.OutputAsync("import", _tool.Write("doc", Start), "--cooperative");
        await _tool.OutputAsync("update", "doc", "insert node 'x&#10;y' into //b");
        await using (var store = await XmlStore.OpenAsync(_tool.Store))
        {
            await using var work = await store.CooperateAsync("doc", "an\tauthor");
            await work.UndoAsync(await work.StepAsync(async doc => await doc.UpdateAsync("replace value of node //@n with 1")));
        }

        string[][] lines = [.. (await _tool.OutputAsync("log", "doc")).TrimEnd().Split('\n').Select(line => line.Split('\t'))];

        Assert.Equal(["import -", "commit -", "step an author", "undo an author"], lines.Select(fields => $"{fields[2]} {fields[3]}"));
        Assert.Equal("""<diff><add sel="/r/b[1]">x&#10;y</add></diff>""", lines[1][4]);
        using var only = JsonDocument.Parse(await _tool.OutputAsync("log", "doc", "--after", lines[0][0], "--path", "//b", "--json"));
        Assert.Equal(lines[1][0], $"{only.RootElement.GetProperty("version")}");
        Assert.Contains("<diff><add", only.RootElement.GetRawText());
        Assert.Equal(Start, await _tool.OutputAsync("export", "doc", "--at", lines[0][0]));
        Assert.Equal("<r><a n='1'/><b>x\ny</b></r>", await _tool.OutputAsync("export", "doc", "--at", lines[2][0]));
        (await _tool.RunAsync("export", "doc", "--at", "99")).Refused("no version 99");
        (await _tool.RunAsync("export", "doc", "--at", "0")).Refused("oldest");
        (await _tool.RunAsync("log", "absent")).Refused("no document");
    }

    [Theory]
    [InlineData("<!--a--><?b c?>", "&#10;")]
    [InlineData("<?b <!-- ?><!--><?-->", "&#10;")]
    [InlineData("<!--a\nb-->", "\n")]
    [InlineData("<!-->\n-->", "\n")]
    [InlineData("<?b c\nd?>", "\n")]
    public async Task A_long_patch_is_one_line_unless_a_comment_or_an_instruction_has_a_line_end(string markup, string lineEnd)
    {
        string Root(string between) => $"<r>{string.Join(between, Enumerable.Repeat("<e>some text</e>", 2000))}{markup}{between}</r>";
        await _tool.ImportAsync(Root("\n"));

        Assert.EndsWith($"\t<diff><replace sel=\"/*\">{Root(lineEnd)}</replace></diff>\n", await _tool.OutputAsync("log", "doc"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Watch_lets_others_write_and_ends_with_a_drop_or_an_interrupt(bool interrupt)
    {
        await _tool.ImportAsync(Start);
        var pipe = new Pipe();
        using var stop = new CancellationTokenSource();
        using var output = new StreamReader(pipe.Reader.AsStream());
        var watch = Task.Run(() => Tool.RunAsync(["watch", "doc", "--after", "0"], new(Stream.Null, pipe.Writer.AsStream(), TextWriter.Null) { DefaultStore = _tool.Store }, stop.Token));
        Task<string?> NextAsync() => output.ReadLineAsync().WaitAsync(TestStore.Patience);

        Assert.Contains("\timport\t", await NextAsync());
        await _tool.OutputAsync("update", "doc", "delete node //b");
        Assert.EndsWith("""<diff><remove sel="/r/b[1]" /></diff>""", await NextAsync());
        await _tool.ImportAsync("<new/>");
        Assert.EndsWith("""<diff><replace sel="/*"><new /></replace></diff>""", await NextAsync());
        await (interrupt ? stop.CancelAsync() : _tool.OutputAsync("drop", "doc"));

        Assert.Equal(interrupt ? Tool.Interrupted : Tool.Done, await watch.WaitAsync(TestStore.Patience));
    }
}
