using System.Text;
using ActorXml.Cli;

namespace ActorXml.Lab.Tests;

public sealed class ScenarioCommandTests
{
    private const string Phantom = """
        isolation: repeatable-read
        document: <r><p/></r>
        t1: get count(//a)
        t1: get count(//a)
        t1: commit
        t2: append /r/p <a/>
        t2: commit
        """;

    [Theory]
    [InlineData("OO2PL", "  => waits for t2\n     # t2: T on the last-child edge of /n1 in 'doc' against M\n")]
    [InlineData("Xco", "  => n3\n     # t2 before t1: read on the last-child edge of /n1 in 'doc' against delete\n")]
    public async Task The_timeline_shows_the_lock_or_the_order_edge(string protocol, string expected)
    {
        var (status, output, error) = await RunAsync("", Golden.PathOf("helmer-timestamps"), "--protocol", protocol);

        Assert.Equal((0, ""), (status, error));
        Assert.Contains($"t1: nthM 1\n{expected}", output);
    }

    [Fact]
    public async Task Exploring_prints_the_interleaving_that_fails_or_how_many_passed()
    {
        var (status, output, error) = await RunAsync(Phantom, "-", "--explore");
        Assert.Equal((1, "actorxml: Of 10 interleavings under TaDom3Plus, 2 failed. The shortest is printed."), (status, error));
        Assert.Contains("# FAILED: Not serializable", output);

        (status, output, error) = await RunAsync(Phantom.Replace("repeatable-read", "serializable"), "-", "--explore", "--lock-depth", "0");
        Assert.Equal((0, "ok: 5 interleavings under TaDom3Plus, all serializable\n", ""), (status, output, error));
    }

    [Theory]
    [InlineData("document: <r/>\nt1: name /*\n  => s", "", 1, "standard input, line 2: under TaDom3Plus, 't1: name /*' should give 's' but gave 'r'")]
    [InlineData("document: <r/>\nt1: dance", "", 1, "standard input, line 2: There is no verb 'dance'")]
    [InlineData("", "--protocol mvcc", 2, "The protocols are TaDom3Plus, Doc2PL")]
    [InlineData("", "--xco-variant TraverseBoth", 2, "XcoVariant does not apply to TaDom3Plus")]
    [InlineData("", "--protocol Xto --lock-escalation 5", 2, "LockEscalation does not apply to Xto")]
    [InlineData("", "--max-interleavings 5", 2, "applies only with --explore")]
    public async Task A_failure_is_explained(string script, string options, int expected, string message)
    {
        var (status, _, error) = await RunAsync(script, ["-", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        Assert.Equal(expected, status);
        Assert.Contains(message, error);
    }

    private static async Task<(int Status, string Output, string Error)> RunAsync(string input, params string[] arguments)
    {
        using var output = new MemoryStream();
        using var error = new StringWriter();
        int status = await Tool.RunAsync(["scenario", .. arguments], new(new MemoryStream(Encoding.UTF8.GetBytes(input)), output, error));
        return (status, Encoding.UTF8.GetString(output.ToArray()), $"{error}".TrimEnd());
    }
}
