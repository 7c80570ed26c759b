using ActorXml.Core.Documents;

namespace ActorXml.Core.Tests.Documents;

public sealed class LabelTests
{
    private static readonly Label Parent = Label.Document.Child(0);

    [Fact]
    public void Divisions_compare_as_numbers_whatever_their_length()
    {
        int[] positions = [0, 1, 14, 94, 95, 4094, 4095, 524_286, 524_287, 70_000_000, int.MaxValue];
        var labels = Array.ConvertAll(positions, Parent.Child);

        Assert.Equal(labels, labels.Order());
        Assert.Equal(positions.Select(position => $"3.{3 + (2L * position)}"), labels.Select(label => $"{label}"));
        Assert.All(labels, label => Assert.Single(labels, label.Contains));
    }

    [Fact]
    public void An_attribute_has_its_element_as_parent_and_the_attribute_root_above_it()
    {
        var attribute = Parent.Reserved.Child(1);

        Assert.Equal(("3.1.5", Parent, Parent.Reserved, true), ($"{attribute}", attribute.Parent, attribute.Up, attribute.IsInTag));
        Assert.Equal(Parent, attribute.CommonAncestor(Parent.Reserved.Child(0)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_new_label_lies_between_its_neighbours_and_is_a_child_of_their_parent(int seed)
    {
        var random = new Random(seed);
        List<Label> siblings = [Parent.Child(0), Parent.Child(1)];
        for (int i = 0, at = 0; i < 5000; i++)
        {
            at = random.Next(4) == 0 ? random.Next(siblings.Count + 1) : Math.Min(siblings.Count, at + random.Next(2));
            siblings.Insert(at, LabelAllocator.Between(Parent, at > 0 ? siblings[at - 1] : null, at < siblings.Count ? siblings[at] : null));
        }

        Assert.Equal(siblings, siblings.Distinct().Order());
        Assert.All(siblings, label => Assert.True(label.Parent == Parent && !label.IsInTag, $"seed {seed}: {label}"));
    }
}
