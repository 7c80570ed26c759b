using System.Text.RegularExpressions;

namespace ActorXml.Docs.Tests;

public sealed class PageTests
{
    public static TheoryData<string> Pages => [.. Manual.Pages];

    /// <summary>So the manual has no C# that is not compiled and tested, and no example outlives its page.</summary>
    [Theory]
    [MemberData(nameof(Pages))]
    public void The_csharp_of_a_page_is_that_of_the_regions_named_after_it(string page)
    {
        string[] blocks = [.. Manual.Blocks(page, "(?i)csharp|cs|c#")], regions = [.. Regions(page)];

        Assert.Multiple([
            .. blocks.Except(regions).Select(block => (Action)(() => Assert.Fail($"No test in Examples/ has this between '#region {page}' and '#endregion':\n{block}"))),
            .. regions.Except(blocks).Select(region => (Action)(() => Assert.Fail($"{page} lacks this example:\n{region}")))]);
    }

    [Fact]
    public void The_shell_blocks_are_those_that_the_package_check_runs()
    {
        var blocks = Manual.Pages.Select(page => (page, Count: Manual.Blocks(page, "sh|bash|shell|console").Count())).Where(found => found.Count > 0).ToList();

        Assert.True(blocks is [("README.md", 3), ("docs/server.md", 4)], $"Have .ci/packages run each shell block, and then count it here. There are {string.Join(", ", blocks)}.");
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Links_within_the_project_lead_somewhere(string page)
    {
        foreach (Match link in Regex.Matches(Manual.Read(page), @"\]\((?!https?:)(?<file>[\w./-]*)(#(?<heading>[\w-]+))?\)"))
        {
            string target = link.Groups["file"].Value is { Length: > 0 } file ? Path.Join(Path.GetDirectoryName(page), file) : page;
            Assert.True(Path.Exists(Path.Join(Manual.Checkout, target)), $"There is no {target}.");
            if (link.Groups["heading"] is { Success: true, Value: var heading })
                Assert.Contains(heading, Anchors(target));
        }
    }

    [Fact]
    public void The_readme_leads_to_every_page() => Assert.All(Manual.Pages.Skip(1), page => Assert.Contains($"]({page})", Manual.Read("README.md")));

    private static IEnumerable<string> Regions(string page) =>
        from file in Directory.GetFiles(Path.Join(Manual.Checkout, "tests/ActorXml.Docs.Tests/Examples"), "*.cs")
        from region in Regex.Matches(File.ReadAllText(file), $@"^( *)#region {Regex.Escape(page)}\n(.*?)^ *#endregion", RegexOptions.Multiline | RegexOptions.Singleline)
        select Manual.Unindented(region.Groups[2].Value, region.Groups[1].Value);

    private static IEnumerable<string> Anchors(string page) =>
        Regex.Matches(Manual.Read(page), "^#+ (.*)", RegexOptions.Multiline).Select(heading => Regex.Replace(heading.Groups[1].Value.ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-'));
}
