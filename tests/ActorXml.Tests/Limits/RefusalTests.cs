using ActorXml.Tests.Cli;

namespace ActorXml.Tests.Limits;

/// <summary>Each limit is set low on the command line, must name itself, and must let the same call pass at its default.</summary>
public sealed class RefusalTests : IDisposable
{
    private const string Start = "<r><a>text</a></r>";

    private readonly TestTool _tool = new();

    public void Dispose() => _tool.Dispose();

    [Theory]
    [InlineData("MaxDepth=2", "<a><b><c/></b></a>")]
    [InlineData("MaxTextLength=5", "<a>sixsix</a>")]
    [InlineData("MaxEntityExpansion=20", "<!DOCTYPE a [<!ENTITY e 'ten bytes.'>]><a>&e;&e;&e;</a>")]
    public async Task An_import_past_a_limit_is_refused(string limit, string xml)
    {
        string file = _tool.Write("in.xml", xml);
        (await _tool.RunAsync("import", file, "--limit", limit)).Refused(limit.Split('=')[0]);
        Assert.Equal("", await _tool.OutputAsync("list"));
        await _tool.OutputAsync("import", file);
    }

    [Fact]
    public async Task An_expression_or_an_edit_past_a_limit_is_refused()
    {
        await _tool.ImportAsync(Start);
        (string Limit, string Command, string Text)[] cases =
        [
            ("MaxExpressionLength=5", "query", "count(//a)"),
            ("MaxExpressionNesting=3", "query", "((((((1))))))"),
            ("MaxQueryRecursion=5", "query", "declare function local:f($n) { if ($n) then 1 + local:f($n - 1) else 0 }; local:f(20)"),
            ("MaxQueryMemory=10000", "query", "count(reverse(1 to 1000))"),
            ("MaxDepth=2", "update", "insert node <b/> into /r/a"),
            ("MaxTextLength=5", "update", "replace value of node /r/a with 'sixsix'"),
            ("MaxTransactionSize=100", "update", "for $n in 1 to 50 return insert node <b/> into /r"),
            ("MaxTransactionMemory=5000", "update", "for $n in 1 to 50 return insert node <b/> into /r"),
        ];
        foreach (var (limit, command, text) in cases)
            (await _tool.RunAsync(command, "doc", text, "--limit", limit)).Refused(limit.Split('=')[0]);
        (await _tool.RunAsync("query", "doc", "some $a in 1 to 1000000, $b in 1 to 1000000 satisfies $a + $b = 0", "--limit", "maxquerytime=0.05")).Refused("MaxQueryTime");
        Assert.Equal(Start, await _tool.OutputAsync("export", "doc"));

        foreach (var (_, command, text) in cases)
            await _tool.OutputAsync(command, "doc", text);
    }
}
