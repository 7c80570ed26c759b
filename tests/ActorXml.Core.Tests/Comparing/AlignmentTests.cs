using ActorXml.Core.Comparing;

namespace ActorXml.Core.Tests.Comparing;

public sealed class AlignmentTests
{
    [Fact]
    public void Short_sequences_get_a_longest_common_subsequence_and_long_ones_a_common_one()
    {
        for (int seed = 0; seed < 2000; seed++)
        {
            var random = new Random(seed);
            int[] Sequence() => [.. Enumerable.Range(0, random.Next(seed % 100 == 0 ? 4000 : 30)).Select(_ => random.Next(1 + (seed % 7) + (seed / 10)))];
            int[] left = Sequence(), right = Sequence();
            var pairs = Alignment.Of(left, right);

            Assert.All(pairs, pair => Assert.Equal(left[pair.Left], right[pair.Right]));
            Assert.All(pairs.Zip(pairs.Skip(1)), step => Assert.True(step.First.Left < step.Second.Left && step.First.Right < step.Second.Right));
            if (seed % 100 != 0)
                Assert.Equal(LongestCommon(left, right), pairs.Count);
        }
    }

    [Fact]
    public void The_heaviest_rising_run_may_be_the_shorter_one()
    {
        Assert.Equal([0, 1, 2], Alignment.Rising([3, 0, 1, 2], item => item));
        Assert.Equal([3], Alignment.Rising([3, 0, 1, 2], item => item, item => item == 3 ? 10 : 1));
    }

    private static int LongestCommon(int[] left, int[] right)
    {
        int[,] best = new int[left.Length + 1, right.Length + 1];
        for (int i = 1; i <= left.Length; i++)
        {
            for (int j = 1; j <= right.Length; j++)
                best[i, j] = left[i - 1] == right[j - 1] ? best[i - 1, j - 1] + 1 : Math.Max(best[i - 1, j], best[i, j - 1]);
        }

        return best[left.Length, right.Length];
    }
}
