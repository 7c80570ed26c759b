using ActorXml.Core.Comparing;

namespace ActorXml.Core.Tests.Comparing;

public sealed class ShortestEditTests
{
    [Fact]
    public void It_pairs_equal_items_in_order_with_the_fewest_edits()
    {
        for (int seed = 0; seed < 3000; seed++)
        {
            var random = new Random(seed);
            ulong[] Sequence() => [.. Enumerable.Range(0, random.Next(12)).Select(_ => (ulong)random.Next(3))];
            ulong[] left = Sequence(), right = Sequence();
            int distance = Distance(left, right);

            var pairs = ShortestEdit.Of(left, right, distance);

            Assert.All(pairs, pair => Assert.Equal(left[pair.Left], right[pair.Right]));
            Assert.All(pairs.Zip(pairs.Skip(1)), step => Assert.True(step.First.Left < step.Second.Left && step.First.Right < step.Second.Right, $"seed {seed}"));
            Assert.Equal((seed, distance), (seed, ShortestEdit.CostOf(pairs, left.Length, right.Length)));
            Assert.Null(ShortestEdit.Of(left, right, distance - 1));
        }
    }

    private static int Distance(ulong[] left, ulong[] right)
    {
        int[,] table = new int[left.Length + 1, right.Length + 1];
        for (int i = 0; i <= left.Length; i++)
        {
            for (int j = 0; j <= right.Length; j++)
                table[i, j] = i == 0 || j == 0 ? i + j : Math.Min(table[i - 1, j - 1] + (left[i - 1] == right[j - 1] ? 0 : 1), 1 + Math.Min(table[i - 1, j], table[i, j - 1]));
        }

        return table[left.Length, right.Length];
    }
}
