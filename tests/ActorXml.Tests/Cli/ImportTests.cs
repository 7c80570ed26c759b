using System.Text;
using System.Text.Json;
using ActorXml.Tests.Faults;

namespace ActorXml.Tests.Cli;

public sealed class ImportTests : IDisposable
{
    private readonly TestTool _tool = new();

    public void Dispose() => _tool.Dispose();

    [Fact]
    public async Task Several_files_are_imported_all_or_nothing()
    {
        string one = _tool.Write("mein café.xml", "<one/>"), two = _tool.Write("two.xml", "<two/>");
        (await _tool.RunAsync("import", one, _tool.Write("bad.xml", "<a>\n</b>"))).Refused("bad.xml, line 2, column");
        (await _tool.RunAsync("import", one, _tool.Folder["absent.xml"])).Refused("There is no file");
        (await _tool.RunAsync("import", one, _tool.Folder.Path)).Refused("is a folder");
        (await _tool.RunAsync("import", two, _tool.Write("other/two.xml", "<other/>"), "--replace")).Refused("would both be named 'two.xml'");
        Assert.Equal("", await _tool.OutputAsync("list"));

        await _tool.OutputAsync("import", one);
        (await _tool.RunAsync("import", two, one)).Refused("--replace");
        Assert.Equal("mein café.xml\n", await _tool.OutputAsync("list"));
        await _tool.OutputAsync("import", two, one, "--replace");
        await _tool.OutputAsync("drop", "mein café.xml");
        (await _tool.RunAsync("drop", "tow.xml")).Refused("'two.xml'");
        var listed = Assert.Single(JsonDocument.Parse(await _tool.OutputAsync("list", "--json")).RootElement.EnumerateArray());
        Assert.Equal(("two.xml", 2), (listed.GetProperty("name").GetString(), listed.GetProperty("version").GetInt32()));
    }

    [Fact]
    public async Task Standard_input_is_bytes_and_reads_only_allowed_folders()
    {
        _tool.Write("dtds/r.dtd", "<!ENTITY e 'found'>");
        byte[] bytes = [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes("<!DOCTYPE r SYSTEM 'r.dtd'>\r\n<r>&e;</r>")];
        (await _tool.PipeAsync(bytes, "import", "-", "--name", "doc")).Refused("allow the folder");
        Assert.Equal(0, (await _tool.PipeAsync(bytes, "import", "-", "--name", "doc", "--allow-folder", _tool.Folder["dtds"])).Status);
        Assert.Equal(bytes, (await _tool.RunAsync("export", "doc")).Bytes);
        Assert.Equal("found\n", await _tool.OutputAsync("query", "doc", "string(/r)"));
    }

    [Fact]
    public async Task A_schema_is_enforced_only_with_validate_and_then_needs_no_file()
    {
        string schema = _tool.Write("r.dtd", "<!ELEMENT r (a)><!ELEMENT a EMPTY>"), invalid = _tool.Write("invalid.xml", "<r/>"), valid = _tool.Write("valid.xml", "<r><a/></r>");
        (await _tool.RunAsync("import", invalid, "--schema", schema, "--validate")).Refused("'invalid.xml' is not valid at /r");
        (await _tool.RunAsync("import", valid, "--schema", _tool.Folder["absent.xsd"], "--validate")).Refused("absent.xsd");
        (await _tool.RunAsync("import", valid, "--validate")).Refused("DOCTYPE");
        Assert.Contains("not enforced", (await _tool.RunAsync("import", invalid, "--schema", schema)).Error);
        await _tool.OutputAsync("import", valid, "--schema", schema, "--validate");
        File.Delete(schema);

        (await _tool.RunAsync("update", "valid.xml", "delete node //a")).Refused("is not valid at /r");
        Assert.Equal("<r><a/></r>", await _tool.OutputAsync("export", "valid.xml"));
        Assert.Equal("1 node changed\n", await _tool.OutputAsync("update", "invalid.xml", "insert node <b/> into /r"));
    }

    [Fact]
    public async Task Stats_check_and_backup_describe_what_was_imported()
    {
        await _tool.ImportAsync($"<r>{string.Concat(Enumerable.Repeat("<a><b><c k='v'>text</c></b></a>", 1000))}</r>");
        var stats = JsonDocument.Parse(await _tool.OutputAsync("stats", "--json")).RootElement;
        long Of(string figure) => stats.GetProperty("documents")[0].GetProperty(figure).GetInt64();
        Assert.Equal((5001, 7), (Of("nodes"), Of("pathClasses")));
        Assert.InRange(Of("pages"), 2, 100);
        Assert.InRange(Of("storedLabelBytes"), 2000, Of("labelBytes") - 1);
        Assert.InRange(Of("bytesOnDisk"), 100, stats.GetProperty("bytesOnDisk").GetInt64());
        Assert.Matches(@"\n +1 +5001 +7 .* doc\n", await _tool.OutputAsync("stats"));

        await _tool.OutputAsync("backup", _tool.Folder["copy"]);
        StoreFiles.Sql(_tool.Store, StoreFiles.PagesFile, "DELETE FROM segments WHERE segment = 1");
        var check = await _tool.RunAsync("check");
        check.Refused("damaged");
        Assert.Equal("doc: page segment 1 of 'doc' is missing\n", check.Output);
        Assert.Equal("ok: 1 document checked\n", await _tool.OutputAsync("--store", _tool.Folder["copy"], "check"));
    }
}
