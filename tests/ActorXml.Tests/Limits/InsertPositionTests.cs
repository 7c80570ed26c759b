using System.Xml.Linq;
using ActorXml.Core.Documents;

namespace ActorXml.Tests.Limits;

public sealed class InsertPositionTests
{
    private const int Inserts = 100_000, PerCommit = 500;

    [Theory]
    [InlineData("front")]
    [InlineData("back")]
    [InlineData("before the last")]
    [InlineData("between the newest")]
    public async Task A_hundred_thousand_inserts_at_one_position_keep_labels_short(string position)
    {
        await using var test = await TestStore.OpenAsync("<r><first/><last/></r>");
        for (int start = 0; start < Inserts; start += PerCommit)
        {
            await test.EditAsync(async document =>
            {
                var root = await document.ChildAsync(0);
                var mark = position == "between the newest" && start > 0 ? await root.GetElementByIdAsync($"{start - 1}") : await root.ChildAsync(^1);
                for (int number = start; number < start + PerCommit; number++)
                {
                    var added = new XElement("e", number % PerCommit == PerCommit - 1 ? new XAttribute("id", number) : null);
                    _ = position switch
                    {
                        "front" => await root.PrependAsync(added),
                        "back" => await root.AppendAsync(added),
                        "before the last" => await mark.InsertBeforeAsync(added),
                        _ => mark = number % 2 == 0 ? await mark.InsertBeforeAsync(added) : await mark.InsertAfterAsync(added),
                    };
                }
            });
        }

        using var snapshot = await test.Store.ReadAsync("doc");
        int newest = position switch { "front" => 1, "back" => Inserts + 2, "before the last" => Inserts + 1, _ => Inserts / 2 + 2 };
        Assert.Equal($"{Inserts} {Inserts - 1}", snapshot.Evaluate($"concat(count(//e), ' ', /r/*[{newest}]/@id)"));
        int longest = 0;
        for (var walker = new NodeWalker(snapshot.Backend.Content); walker.Read();)
            longest = Math.Max(longest, walker.LabelBytes.Length);
        Assert.InRange(longest, 1, 16);
    }
}
