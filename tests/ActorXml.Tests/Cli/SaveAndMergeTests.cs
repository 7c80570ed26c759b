using System.Text.Json;
using ActorXml.Cli;

namespace ActorXml.Tests.Cli;

public sealed class SaveAndMergeTests : IDisposable
{
    private const string Play = "<play xmlns:n='urn:n'>\n  <n:line who='ann'>Good morning.</n:line>\n  <n:line who='bob'>Is it?</n:line>\n</play>\n";

    private readonly TestTool _tool = new();

    public void Dispose() => _tool.Dispose();

    [Fact]
    public async Task A_file_is_saved_described_undone_and_reverted()
    {
        await _tool.ImportAsync(Play);
        Assert.Equal("2\n", await _tool.OutputAsync("save", "doc", _tool.Write("a.xml", Play.Replace("morning", "evening")), "--base", "1", "--author", "ann"));
        var merged = await _tool.RunAsync("save", "doc", _tool.Write("b.xml", Play.Replace("Is", "Was")), "--base", "\"1\"");
        Assert.Contains("Export it again", merged.Error);
        Assert.Equal("Is it?\n", await _tool.OutputAsync("query", "doc", "string(/*/*[2])", "--at", "2"));
        var refused = await _tool.RunAsync("save", "doc", _tool.Write("c.xml", Play.Replace("morning", "night")), "--base", "1");
        refused.Refused("/play/n:line[@who='ann'] was changed on both sides at one place.\n  base:   Good morning.\n  stored: Good evening.\n  wanted: Good night.");

        Assert.Equal("update /play/n:line[@who='bob']: Is it? -> Was it?\n", await _tool.OutputAsync("diff", "doc", "--from", "2"));
        Assert.Matches(@"^2\t\S+\tcommit\tann\n  update .*evening\.\n$", await _tool.OutputAsync("log", "doc", "--edits", "--path", "//x:line[1]", "--ns", "x=urn:n", "--after", "1"));
        await _tool.OutputAsync("undo", "doc", "2");
        Assert.Equal(Play.Replace("Is", "Was"), await _tool.OutputAsync("export", "doc"));

        string imported = (await _tool.OutputAsync("log", "doc")).Split('\t')[1];
        Assert.Equal("5\n", await _tool.OutputAsync("revert", "doc", "--to", imported));
        Assert.Equal(Play, await _tool.OutputAsync("export", "doc"));
        Assert.Contains("Nothing was committed", (await _tool.RunAsync("revert", "doc", "--to", "1")).Error);
        (await _tool.RunAsync("revert", "doc", "--to", "yesterday")).Refused("takes a version, or a time", Tool.WrongCall);
    }

    [Fact]
    public async Task Files_are_compared_and_merged_without_a_store()
    {
        string old = _tool.Write("base.xml", Play), ours = _tool.Write("ours.xml", Play.Replace("morning", "evening")), theirs = _tool.Write("theirs.xml", Play.Replace("morning", "night"));

        Assert.Equal("", await _tool.OutputAsync("diff", old, old));
        Assert.Equal("<diff><replace sel=\"/play/*[1]/text()[1]\">Good evening.</replace></diff>\n", await _tool.OutputAsync("diff", old, ours, "--patch"));
        Assert.Equal(Play.Replace("morning", "evening"), await _tool.OutputAsync("merge", old, ours, old));
        (await _tool.RunAsync("merge", old, ours, _tool.Write("broken.xml", "<play>"), "--output", ours)).Refused("broken.xml, line 1");
        (await _tool.RunAsync("merge", old, ours, theirs, "--output", ours)).Refused("1 conflict");

        Assert.Contains("<<<<<<< ours\n  <n:line who='ann'>Good evening.</n:line>\n=======\n", File.ReadAllText(ours));
        Assert.False(Directory.Exists(_tool.Store));
    }

    [Fact]
    public async Task Every_command_that_writes_names_its_author_in_the_log_of_the_store()
    {
        string[][] calls =
        [
            ["import", _tool.Write("a.xml", "<r/>")], ["update", "a.xml", "insert node <e/> into /r"], ["patch", "a.xml", _tool.Write("p.xml", "<diff><remove sel='/r/e'/></diff>")],
            ["schema", "a.xml", _tool.Write("r.dtd", "<!ELEMENT r ANY>")], ["rename", "a.xml", "b.xml"], ["import", _tool.Write("c.xml", "<r/>")], ["drop", "c.xml"],
        ];
        foreach (string[] call in calls)
            await _tool.OutputAsync([.. call, "--author", "ann"]);
        await _tool.OutputAsync("update", "b.xml", "insert node 'x' into /r");

        string[] lines = (await _tool.OutputAsync("log", "--all", "--author", "ann", "--since", "2000-01-01")).TrimEnd().Split('\n');
        Assert.Equal(["import a.xml", "commit a.xml", "commit a.xml", "schema a.xml", "rename b.xml", "drop c.xml"], lines.Select(line => line.Split('\t')).Select(cells => $"{cells[2]} {cells[4]}"));
        var last = JsonDocument.Parse(await _tool.OutputAsync("log", "--all", "--after", "7", "--json", "--edits")).RootElement;
        Assert.Equal(("b.xml", "8", "update"), (last.GetProperty("document").GetString(), last.GetProperty("position").GetString(), last.GetProperty("edits")[0].GetProperty("kind").GetString()));
    }

    [Fact]
    public async Task The_tool_keeps_a_services_bounds_shows_them_and_trims()
    {
        await (await XmlStore.OpenAsync(_tool.Store, new() { HistoryVersions = 123_456 })).DisposeAsync();
        await _tool.ImportAsync("<r/>");
        await _tool.OutputAsync("update", "doc", "insert node <e/> into /r");
        await _tool.OutputAsync("update", "doc", "insert node <e/> into /r");

        Assert.Contains("3, of at most 123456", await _tool.OutputAsync("history", "doc"));
        Assert.Contains("oldest version  2", await _tool.OutputAsync("history", "doc", "--keep", "1"));
        Assert.Matches(@"oldest version  document\n.* 2  doc\n", await _tool.OutputAsync("stats"));
    }

    [Fact]
    public async Task A_replacement_that_drops_a_schema_points_to_save_and_an_export_leaves_out_later_imports()
    {
        await _tool.OutputAsync("import", _tool.Write("a.xml", "<r/>"), "--schema", _tool.Write("r.dtd", "<!ELEMENT r ANY>"), "--validate");
        await _tool.ImportAsync("<later/>");
        Assert.Contains("warning: Replacing 'a.xml' drops its schema. To keep it, save", (await _tool.RunAsync("import", _tool.Write("a.xml", "<s/>"), "--replace")).Error);

        await _tool.OutputAsync("export", "--all", "--at", "1", "--output", _tool.Folder["then"]);
        Assert.Equal("<r/>", File.ReadAllText(Assert.Single(Directory.GetFiles(_tool.Folder["then"]))));
    }
}
