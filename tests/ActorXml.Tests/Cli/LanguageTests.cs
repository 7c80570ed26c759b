using System.Text;

namespace ActorXml.Tests.Cli;

public sealed class LanguageTests : IDisposable
{
    private readonly TestTool _tool = new();

    public void Dispose() => _tool.Dispose();

    [Fact]
    public async Task A_query_is_XPath_or_XQuery_from_an_argument_a_file_or_standard_input()
    {
        await _tool.ImportAsync("<h><a n='1'>x</a><a n='10'>it's</a></h>");
        (string[] Arguments, string Output)[] cases =
        [
            (["//a"], "<a n=\"1\">x</a>\n<a n=\"10\">it's</a>\n"),
            (["1 div 0"], "Infinity\n"),
            (["0.1 + 0.2, for $a in //a return string($a/@n)"], "0.3\n1\n10\n"),
            (["//a[. = $v]/@n", "--var", "v=it's"], "10\n"),
            (["for $a in //a where $a/@n > $n + 1 return string($a)", "--var", "n=8"], "it's\n"),
            (["$v", "--var", "v=a=b"], "a=b\n"),
            (["@n"], ""),
            (["-1"], "-1\n"),
            (["/h"], "<h><a n=\"1\">x</a><a n=\"10\">it's</a></h>\n"),
            (["--file", _tool.Write("q.xq", "\uFEFF'é',\r\n2")], "é\n2\n"),
        ];
        foreach (var (arguments, output) in cases)
            Assert.Equal(output, await _tool.OutputAsync(["query", "doc", .. arguments]));
        Assert.Equal("2\n", (await _tool.PipeAsync("count(//a)"u8.ToArray(), "query", "doc", "-")).Output);
        (await _tool.PipeAsync([0x27, 0xE9, 0x27], "query", "doc", "-")).Refused("not UTF-8");
        (await _tool.RunAsync("query", "doc", "//a[")).Refused("column 5");
        (await _tool.RunAsync("query", "doc", "delete node //a")).Refused("as an update");
    }

    [Fact]
    public async Task An_empty_result_mentions_a_default_namespace_that_the_call_ignores()
    {
        await _tool.ImportAsync("<r xmlns='urn:r'><a/></r>");
        var (unbound, bound) = (await _tool.RunAsync("query", "doc", "//a"), await _tool.RunAsync("query", "doc", "//p:b", "--ns", "p=urn:r"));
        Assert.Equal((0, "", 0, ""), (unbound.Status, unbound.Output, bound.Status, bound.Error));
        Assert.Contains("--ns p=urn:r", unbound.Error);
        Assert.Contains("--ns p=urn:r", (await _tool.RunAsync("query", "doc", "count(//a)")).Error);

        var update = await _tool.RunAsync("update", "doc", "delete node //a");
        Assert.Equal("0 nodes changed\n", update.Output);
        Assert.Matches("matched nothing.*urn:r", update.Error);
    }

    [Fact]
    public async Task A_bad_patch_is_reported_before_a_store_that_is_missing_or_in_use()
    {
        (await _tool.PipeAsync("<diff>"u8.ToArray(), "patch", "doc", "-")).Refused("standard input, line 1");
        (await _tool.PipeAsync("<diff/>"u8.ToArray(), "patch", "doc", "-")).Refused("There is no store");
        await using var store = await XmlStore.OpenAsync(_tool.Store);
        (await _tool.PipeAsync("<diff>"u8.ToArray(), "patch", "doc", "-", "--wait", "0")).Refused("standard input, line 1");
    }

    [Fact]
    public async Task Updates_and_patches_are_all_or_nothing()
    {
        await _tool.ImportAsync("<r  k='1'><a/><a/></r>");
        Assert.Equal("2 nodes changed\n", await _tool.OutputAsync("update", "doc", "delete node //a", "--protocol", "tadom2+", "--lock-depth", "1"));
        (await _tool.RunAsync("update", "doc", "delete node //@k, insert node <second/> after /r")).Refused("root");

        const string add = "<?xml version='1.0' encoding='windows-1252'?><diff><add sel='r'> <b>é</b></add>";
        (await _tool.PipeAsync(Encoding.Latin1.GetBytes(add + "<remove sel='r/absent'/></diff>"), "patch", "doc", "-")).Refused("unlocated-node");
        (await _tool.PipeAsync(Encoding.Latin1.GetBytes(add), "patch", "doc", "-")).Refused("standard input, line 1");
        Assert.Equal(0, (await _tool.PipeAsync(Encoding.Latin1.GetBytes(add + "</diff>"), "patch", "doc", "-")).Status);
        Assert.Equal("<r  k='1'> <b>é</b></r>", await _tool.OutputAsync("export", "doc"));
    }
}
