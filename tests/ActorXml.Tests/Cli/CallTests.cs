using ActorXml.Cli;

namespace ActorXml.Tests.Cli;

public sealed class CallTests : IDisposable
{
    private readonly TestTool _tool = new();

    public void Dispose() => _tool.Dispose();

    [Theory]
    [InlineData("", "command")]
    [InlineData("qery", "There is no command 'qery'")]
    [InlineData("import", "import")]
    [InlineData("import a.xml --replce", "There is no option '--replce'")]
    [InlineData("import a.xml b.xml --name c", "one file only")]
    [InlineData("import -", "needs --name")]
    [InlineData("export", "either")]
    [InlineData("export doc --all", "either")]
    [InlineData("export --all", "needs --output")]
    [InlineData("export doc --canonical --indent", "neither")]
    [InlineData("query doc", "either EXPR or --file")]
    [InlineData("query doc 1 2", "'2'")]
    [InlineData("query doc 1 --var x", "NAME=VALUE")]
    [InlineData("list --protocol nope", "The protocols are")]
    [InlineData("list --protocol xto --lock-depth 2", "does not apply")]
    [InlineData("list --wait 1,5", "number of seconds")]
    [InlineData("list --limit Depth=5", "The limits are")]
    [InlineData("list --limit MaxDepth=99999999999", "whole number")]
    public async Task A_wrong_call_gives_status_2_and_touches_nothing(string line, string cause)
    {
        var result = await _tool.RunAsync(line.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        result.Refused(cause, Tool.WrongCall);
        Assert.Equal("", result.Output);
        Assert.False(Directory.Exists(_tool.Store));
    }

    [Theory]
    [InlineData("query doc 1")]
    [InlineData("export doc")]
    [InlineData("update doc ()")]
    [InlineData("drop doc")]
    [InlineData("stats")]
    [InlineData("check")]
    [InlineData("backup elsewhere")]
    public async Task Only_an_import_creates_a_store(string line)
    {
        (await _tool.RunAsync(line.Split(' '))).Refused("There is no store");
        Assert.Equal("", await _tool.OutputAsync("list"));
        Assert.Equal("[]\n", await _tool.OutputAsync("list", "--json"));
        Assert.False(Directory.Exists(_tool.Store));
    }

    [Fact]
    public async Task Every_command_s_help_shows_an_example_of_it()
    {
        string overview = await _tool.OutputAsync("--help");
        foreach (string command in Tool.Commands().Select(command => command.Name))
        {
            Assert.Contains($"  {command} ", overview);
            Assert.Matches($@"Examples:\s+actorxml .*\b{command}\b", await _tool.OutputAsync(command, "--help"));
        }
    }

    [Fact]
    public async Task Only_verbose_shows_a_stack_trace() => Assert.Contains("   at ", (await _tool.RunAsync("check", "--verbose")).Error);

    [Fact]
    public async Task An_interrupted_command_ends_quietly()
    {
        await _tool.ImportAsync("<r/>");
        await using var holder = await XmlStore.OpenAsync(_tool.Store, new() { StartsOnFirstWrite = true });
        using var interrupt = new CancellationTokenSource();
        var error = new StringWriter();
        var waiting = Tool.RunAsync(["drop", "doc", "--store", _tool.Store], new(Stream.Null, Stream.Null, error), interrupt.Token);
        await interrupt.CancelAsync();
        Assert.Equal((Tool.Interrupted, ""), (await waiting, error.ToString()));
    }
}
