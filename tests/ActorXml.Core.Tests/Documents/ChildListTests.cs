using ActorXml.Core.Documents;

namespace ActorXml.Core.Tests.Documents;

public class ChildListTests
{
    private static readonly NodeTest[] Tests =
    [
        NodeTest.Any, new(NodeKind.Text), new(NodeKind.Comment), new(NodeKind.Element), new(NodeKind.Element, "urn:p"),
        new(NodeKind.Element, "urn:p", "e"), new(NodeKind.Element, null, "e"), new(NodeKind.Element, "", "f"), new(NodeKind.Element, "", "missing"),
    ];

    /// <summary>With names that recur deeper the pages are tallied, and otherwise the index is asked.</summary>
    [Theory]
    [InlineData("g")]
    [InlineData("p:e")]
    public void Positions_are_those_of_a_walk_while_the_list_is_edited(string inner)
    {
        var random = new Random(17);
        string Child(int i) => random.Next(5) switch
        {
            0 => $"<!--{i}-->",
            1 => $"<f a='{i}'/>",
            2 => "<e>&nothing;</e>&nothing;",
            _ => $"<p:e>{string.Concat(Enumerable.Repeat($"<{inner}>{i}</{inner}>", i % 300 == 0 ? 3000 : 1))}</p:e>",
        };
        var stored = Stored.Parse($"<!DOCTYPE r [<!ENTITY nothing ''>]><r xmlns:p='urn:p'><a/><list b='1'>{string.Concat(Enumerable.Range(0, 1500).Select(i => $"\n  {Child(i)}"))}</list><z/></r>");
        for (int round = 0; round < 4; round++)
        {
            var reader = new DocumentReader(stored.Version);
            var list = reader.Children(reader.Children(Label.Document).Single(node => node.Kind == NodeKind.Element).Label)[1];
            var children = reader.Children(list.Label).FindAll(child => child.Kind != NodeKind.Trivia);
            foreach (var test in Tests)
                AssertPositions(new(stored.Version, list.Label, list.Path, test), children, test, random);

            stored.Run(document =>
            {
                foreach (var child in children.Where(_ => random.Next(100) == 0).Select(child => document.Tree.Find(child.Label)!))
                {
                    document.Editor!.Insert(child, InsertPosition.Before, Fragment.Of(new NodeData(NodeKind.Element, new("f"), "")));
                    document.Editor.Delete(child);
                }
            });
        }
    }

    private static void AssertPositions(ChildList list, List<Place> children, NodeTest test, Random random)
    {
        var expected = children.FindAll(child => test.Matches(child.Kind, child.Name)).ConvertAll(child => child.Label);
        foreach (int index in Enumerable.Range(0, expected.Count).Where(index => index % 7 == 0).OrderBy(_ => random.Next()))
            Assert.Equal(expected[index], list.At(index));
        foreach (var child in children.Where(_ => random.Next(20) == 0))
            Assert.Equal(expected.Count(label => label < child.Label), list.CountBefore(child.Label));
        Assert.Equal(expected.Count, list.Count);
        Assert.Null(list.At(expected.Count));
        Assert.Null(list.At(-1));
    }
}
