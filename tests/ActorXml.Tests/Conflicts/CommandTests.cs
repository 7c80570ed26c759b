using System.Text;
using ActorXml.Cli;

namespace ActorXml.Tests.Conflicts;

public sealed class CommandTests
{
    [Fact]
    public async Task It_prints_one_line_for_each_pair()
    {
        var (status, output, _) = await RunAsync("read:/rss/channel/item[title='x']", "replace:/rss/channel/item[title='y']/author", "insert:/rss/channel/item");

        Assert.Equal(Tool.Done, status);
        Assert.Equal(
            [
                "1 2 free different key: they ask for different values of /rss/channel/item/title (3, 0)",
                "1 3 conflict self: both use /rss/channel/item (2, 5)",
                "2 3 conflict descendant: /rss/channel/item/author (6, 3) lies inside /rss/channel/item (2, 5)",
            ],
            output.TrimEnd().Split('\n'));
    }

    [Theory]
    [InlineData("--plane", Tool.Done, "item\t2\t5\t2\t5\n")]
    [InlineData("--root item --plane", Tool.Done, "item\t0\t5\t0\t5\n")]
    [InlineData("--conservative-delete delete://item replace://pubdate", Tool.Done, "1 2 free conservative delete")]
    [InlineData("read://itme read:/rss", Tool.Failed, "The nearest names are 'item'")]
    [InlineData("read:/rss", Tool.WrongCall, "two or more")]
    [InlineData("read:/rss rename:/rss", Tool.WrongCall, "'rename:/rss' is no operation")]
    public async Task Options_and_mistakes_are_answered(string arguments, int expectedStatus, string expected)
    {
        var (status, output, error) = await RunAsync(arguments.Split(' '));

        Assert.Equal(expectedStatus, status);
        Assert.Contains(expected, status == Tool.Done ? output : error);
    }

    private static async Task<(int Status, string Output, string Error)> RunAsync(params string[] arguments)
    {
        var (output, error) = (new MemoryStream(), new StringWriter());
        int status = await Tool.RunAsync(["conflicts", "--dtd", "-", .. arguments], new(TestStore.Bytes(Dtds.Rss), output, error));
        return (status, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }
}
