using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>Pairs, in order, the old and new siblings that stand between the same two neighbours.</summary>
internal sealed class GapMatcher(TreeMatch match, SiblingKeys keys, Likeness likeness)
{
    /// <summary>With more possible pairs than this, only the names are compared.</summary>
    private const int MaxPairs = 1024;

    private const double Alike = 0.5, MuchAlike = 0.75, ForTheName = 0.01;

    /// <summary>Two elements with different IDs are one only if so many features say so.</summary>
    private const int FeaturesAgainstId = 6;

    public void Run(List<TreeNode> olds, List<TreeNode> news)
    {
        if (olds.Count == 0 || news.Count == 0)
            return;

        // A node whose name the other list lacks is no edited sibling, and would only blur the count of edits.
        int[] oldsAt = NamedInBoth(olds, news), newsAt = NamedInBoth(news, olds);
        var equals = EqualsIn([.. oldsAt.Select(at => olds[at].Digest)], [.. newsAt.Select(at => news[at].Digest)]).ConvertAll(pair => (oldsAt[pair.Left], newsAt[pair.Right]));
        foreach (var (left, right) in equals)
            match.Pair(olds[left], news[right]);
        foreach (var (left, right) in Alignment.Gaps(equals, olds.Count, news.Count))
            PairUnequal(olds[left], news[right]);
    }

    private static int[] NamedInBoth(List<TreeNode> nodes, List<TreeNode> others)
    {
        var names = others.Select(other => other.NodeName.Written).ToHashSet();
        return [.. Enumerable.Range(0, nodes.Count).Where(at => names.Contains(nodes[at].NodeName.Written))];
    }

    /// <summary>Takes the reading with the fewest edits, and of those the one in which everything has kept its position.</summary>
    private static List<(int Left, int Right)> EqualsIn(ulong[] olds, ulong[] news)
    {
        int CostOf(List<(int, int)> pairs) => ShortestEdit.CostOf(pairs, olds.Length, news.Length);
        var best = Alignment.Of(olds, news);
        if (best.Count == 0)
            return best;
        best = ShortestEdit.Of(olds, news, most: CostOf(best) - 1) ?? best;
        if (olds.Length != news.Length)
            return best;
        List<(int, int)> inPlace = [.. Enumerable.Range(0, olds.Length).Where(i => olds[i] == news[i]).Select(i => (i, i))];
        return CostOf(inPlace) <= CostOf(best) ? inPlace : best;
    }

    /// <summary>An element that has been put into a new one, or taken out of an old one, is much like that but not the same.</summary>
    private static bool IsRenamed(TreeNode old, TreeNode fresh) =>
        old.Kind == NodeKind.Element && fresh.Kind == NodeKind.Element && !fresh.Children.Any(old.HasNameOf) && !old.Children.Any(fresh.HasNameOf);

    private void PairByNames(List<TreeNode> olds, List<TreeNode> news)
    {
        foreach (var (left, right) in Alignment.Of([.. olds.Select(node => node.NodeName.Written)], [.. news.Select(node => node.NodeName.Written)]))
            Pair(olds[left], news[right], olds.Count == news.Count);
    }

    /// <summary>Takes the pairs with the highest sum of scores.</summary>
    private void PairUnequal(List<TreeNode> olds, List<TreeNode> news)
    {
        if ((long)olds.Count * news.Count > MaxPairs)
        {
            PairByNames(olds, news);
            return;
        }

        bool IsOneForOne(TreeNode old) => olds.Count(old.HasNameOf) == news.Count(old.HasNameOf);
        bool[] oneForOne = [.. olds.Select(IsOneForOne)];
        double[,] scores = new double[olds.Count, news.Count], best = new double[olds.Count + 1, news.Count + 1];
        for (int i = olds.Count - 1; i >= 0; i--)
        {
            for (int j = news.Count - 1; j >= 0; j--)
            {
                scores[i, j] = ScoreOf(olds[i], news[j], oneForOne[i]);
                best[i, j] = Math.Max(scores[i, j] + best[i + 1, j + 1], Math.Max(best[i + 1, j], best[i, j + 1]));
            }
        }

        for (int i = 0, j = 0; i < olds.Count && j < news.Count;)
        {
            if (scores[i, j] > 0 && scores[i, j] + best[i + 1, j + 1] >= best[i, j])
            {
                Pair(olds[i], news[j], oneForOne[i]);
                i++;
                j++;
            }
            else if (best[i + 1, j] >= best[i, j + 1])
            {
                i++;
            }
            else
            {
                j++;
            }
        }
    }

    /// <summary>0 if they are not to be paired.</summary>
    private double ScoreOf(TreeNode old, TreeNode fresh, bool isOneForOne)
    {
        double share = likeness.Between(old, fresh);
        if (!old.HasNameOf(fresh))
            return share >= Alike && IsRenamed(old, fresh) ? share - ForTheName : 0;
        bool isKeyedStranger = share < Alike && !isOneForOne && keys.Of(old) is not null && keys.Of(fresh) is not null;
        return isKeyedStranger ? 0 : share + ForTheName;
    }

    private void Pair(TreeNode old, TreeNode fresh, bool isOneForOne)
    {
        if (old.Digest == fresh.Digest)
            match.Pair(old, fresh);
        else if (CertaintyOf(old, fresh, isOneForOne) is var certainty && certainty == Certainty.Sure && old.HasNameOf(fresh) && likeness.Between(old, fresh) > Alike)
            match.Pair(old, fresh);
        else
            match.PairUnlessEitherMoved(old, fresh, certainty);
    }

    private Certainty CertaintyOf(TreeNode old, TreeNode fresh, bool isOneForOne)
    {
        if (keys.Of(old) is not { } oldKey || keys.Of(fresh) is not { } newKey || oldKey.Field.Digest == newKey.Field.Digest)
            return isOneForOne || likeness.Between(old, fresh) > 0 ? Certainty.Sure : Certainty.Guess;

        var (share, features) = likeness.BesideKeys(oldKey, newKey);
        bool isSure = oldKey.Rank == KeyRank.Id ? share >= MuchAlike && features >= FeaturesAgainstId : share >= Alike && (isOneForOne || features > 1);
        return isSure ? Certainty.Sure : share >= Alike || keys.IsOnlyOneNamed(old) ? Certainty.Likely : Certainty.Guess;
    }
}
