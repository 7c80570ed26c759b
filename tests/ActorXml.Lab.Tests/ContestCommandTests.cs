using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Xml.Linq;
using ActorXml.Cli;
using ActorXml.Cli.Contest;
using ActorXml.Lab.Contest;

namespace ActorXml.Lab.Tests;

public sealed class ContestCommandTests : IDisposable
{
    private const string Brief = "--nodes 1 --clients 4 --seconds 0.05 --think 1";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task It_prints_a_row_for_each_run_and_writes_a_page_that_needs_nothing_else()
    {
        var (status, output, error) = await RunAsync($"--protocols xco,Urix,TaDom3+ --depths 0,7 {Brief}", "--report", _folder["report.html"]);

        Assert.True(status == 0, error);
        Assert.Contains("Run 5 of 5: Xco", error);
        Assert.Equal(["TaDom3+ 0", "TaDom3+ 7", "Urix 0", "Urix 7", "Xco -"], output.Split('\n').Where(line => line.EndsWith(" ok", StringComparison.Ordinal)).Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[..2])));
        string page = await File.ReadAllTextAsync(_folder["report.html"]);
        Assert.Equal(2 * Measure.Plotted.Count, Body(page).Descendants().Count(element => element.Name.LocalName == "svg"));
        Assert.DoesNotMatch(@"<script|\bsrc=|href=|url\(|@import", page);
        Assert.False(Directory.Exists(_folder["store"]));
    }

    [Fact]
    public async Task The_options_of_every_command_choose_one_run()
    {
        var (_, output, _) = await RunAsync($"--protocol Rix --lock-depth 3 --json {Brief}");

        var run = Assert.Single(JsonDocument.Parse(output).RootElement.GetProperty("runs").EnumerateArray());
        Assert.Equal(("Rix", 3, 0), (run.GetProperty("protocol").GetString(), run.GetProperty("lockDepth").GetInt32(), run.GetProperty("faults").GetArrayLength()));
    }

    [Theory]
    [InlineData("--protocols Rix,mvcc", 2, "There is no protocol 'mvcc'")]
    [InlineData("--protocols Rix --protocol Xco", 2, "only one of --protocol and --protocols")]
    [InlineData("--depths 3-1", 2, "The lock depths are 0 to 7")]
    [InlineData("--depths 1,,2", 2, "The lock depths are 0 to 7")]
    [InlineData("--lock-depth 8", 2, "The lock depths are 0 to 7")]
    [InlineData("--seconds 0", 2, "--seconds takes a number from")]
    [InlineData("--clients 0", 2, "--clients takes a number from 1")]
    [InlineData("--report no/such/folder/report.html", 1, "a folder that exists")]
    public async Task A_wrong_call_is_refused_before_any_run(string options, int expected, string message)
    {
        var (status, _, error) = await RunAsync(options);

        Assert.Equal(expected, status);
        Assert.Contains(message, error);
        Assert.DoesNotContain("Run 1", error);
    }

    [Fact]
    public void The_findings_follow_from_the_runs()
    {
        var result = Result(Run(Protocol.TaDom2, 1, 10), Run(Protocol.TaDom2, 2, 300), Run(Protocol.TaDom3, 1, 30), Run(Protocol.TaDom3, 2, 500), Run(Protocol.Urix, 1, 20), Run(Protocol.Urix, 2, 100));

        Assert.Equal(
            [
                "Most commits: TaDom3 at depth 2, with 500 a second.",
                "At depth 2, the multi-granularity protocols average 25% of the taDOM protocols' commits.",
                "Of their best rate, the taDOM protocols reach 5% at depth 1, 100% at depth 2.",
            ],
            Findings.Of(result));
    }

    [Fact]
    public void A_fault_and_a_run_without_commits_show_on_the_page_and_in_the_table()
    {
        var result = Result(Run(Protocol.Rix, 0, 0) with { Faults = ["<b> is lost"] }, Run(Protocol.Rix, 1, 0));
        using var table = new StringWriter();

        ContestTable.Write(result, table);

        Assert.Matches(@"Rix +0 +0 +0 +0 +- +- .* FAILED", $"{table}");
        Assert.Contains("The check found 1 fault.Rix at depth 0: <b> is lost", Body(ContestPage.Of(result)).Value);
    }

    [Fact]
    public void The_page_is_the_same_in_every_culture()
    {
        var result = Result(Run(Protocol.Rix, 0, 1.5), Run(Protocol.Rix, 1, 2.5), Run(Protocol.Xto, null, 1234.5));
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        string expected = ContestPage.Of(result);

        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = "." } };

        Assert.Equal(expected, ContestPage.Of(result));
    }

    private static XElement Body(string page) => XElement.Parse(page[page.IndexOf("<body>", StringComparison.Ordinal)..page.IndexOf("</html>", StringComparison.Ordinal)]);

    private static ContestResult Result(params RunResult[] runs) => new(new(66, 2.5, 10, 2), 1000, 10_000, "2 cores", runs);

    private static RunResult Run(Protocol protocol, int? depth, double commits) =>
        new(new(protocol, depth), new(commits, 0, 0, commits > 0 ? 40 : null, commits > 0 ? 90 : null, 50, 20, new Dictionary<string, long>()), []);

    private async Task<(int Status, string Output, string Error)> RunAsync(string options, params string[] more)
    {
        using var output = new MemoryStream();
        using var error = new StringWriter();
        int status = await Tool.RunAsync(["contest", .. options.Split(' '), .. more], new(Stream.Null, output, error) { DefaultStore = _folder["store"] });
        return (status, Encoding.UTF8.GetString(output.ToArray()), $"{error}");
    }
}
