using System.Text;
using System.Text.RegularExpressions;
using ActorXml.Cli;

namespace ActorXml.Docs.Tests;

/// <summary>Runs the manual's <c>actorxml</c> lines and those of <c>--help</c>. The README's whole shell blocks run in .ci/packages.</summary>
public sealed class CommandTests : InExampleFolder
{
    /// <summary>Without those that run until they are stopped, need a server or need a shell.</summary>
    public static TheoryData<string> Lines =>
    [
        .. Manual.Pages.SelectMany(page => Regex.Matches(Joined(page), @"^ *(actorxml [^\[].*)", RegexOptions.Multiline)).Select(line => line.Groups[1].Value)
            .Concat(Tool.Commands().SelectMany(command => command.Examples))
            .Where(line => !Words(line).Intersect(["serve", "watch", "contest", "--server", "|"]).Any()).Distinct(),
    ];

    [Theory]
    [MemberData(nameof(Lines))]
    public async Task An_example_succeeds(string line)
    {
        File.WriteAllText("withdraw.txt", Manual.Blocks("docs/lab.md", "text").First());
        if (!line.StartsWith("actorxml import", StringComparison.Ordinal))
        {
            await RunAsync("actorxml import bank.xml");
            await RunAsync("actorxml save bank.xml yours.xml");
        }

        await RunAsync(line);
    }

    [Fact]
    public async Task The_conflicts_example_prints_what_its_page_shows()
    {
        var shown = Regex.Match(Joined("docs/conflicts.md"), @"^    \$ (.*)\n((    .*\n)+)", RegexOptions.Multiline);

        Assert.Equal(Manual.Unindented(shown.Groups[2].Value, "    "), await RunAsync(shown.Groups[1].Value));
    }

    [Fact]
    public async Task The_scenario_prints_what_its_page_shows()
    {
        string[] blocks = [.. Manual.Blocks("docs/lab.md", "text")];
        File.WriteAllText("withdraw.txt", blocks[0]);

        Assert.Contains(blocks[1], await RunAsync("actorxml scenario withdraw.txt --protocol OO2PL"));
    }

    [Fact]
    public async Task The_update_example_books_a_withdrawal()
    {
        File.WriteAllText("withdraw.xq", Manual.Blocks("docs/queries.md", "xquery").Single());
        await RunAsync("actorxml import bank.xml");

        await RunAsync("actorxml update bank.xml --file withdraw.xq --var id=a1");

        Assert.Equal("90\n-10\n", await RunAsync("actorxml query bank.xml '//account[1]/@balance|//entry/@amount'"));
    }

    private static string Joined(string page) => Manual.Read(page).Replace("\\\n", "", StringComparison.Ordinal);

    /// <summary>As a shell splits a line whose quotes enclose whole words.</summary>
    private static IEnumerable<string> Words(string line) =>
        Regex.Matches(line, """'(?<word>[^']*)'|"(?<word>[^"]*)"|#.*|(?<word>\S+)""").Select(match => match.Groups["word"]).Where(word => word.Success).Select(word => word.Value);

    private static async Task<string> RunAsync(string line)
    {
        var (output, error) = (new MemoryStream(), new StringWriter());
        string[] arguments = [.. Words(line).Skip(1).SelectMany(word => word.EndsWith("*.xml", StringComparison.Ordinal) ? Directory.GetFiles(".", word) : [word])];
        int status = await Tool.RunAsync(arguments, new(Stream.Null, output, TextWriter.Synchronized(error)));
        Assert.True(status == Tool.Done && !$"{error}".Contains("warning", StringComparison.Ordinal), $"{line} gave {status}: {error}");
        return Encoding.UTF8.GetString(output.ToArray());
    }
}
