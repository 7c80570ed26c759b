using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>Says how alike two subtrees are, by their features: each attribute, word and bare element in them, with the name of its parent.</summary>
internal sealed class Likeness
{
    /// <summary>The beginning of a large subtree is enough to know it by, and reading all of each would cost size times depth.</summary>
    private const int MaxFeatures = 1024, MaxNodes = 4096;

    private readonly Dictionary<TreeNode, ulong[]> _features = [];

    /// <summary>From 0, for nothing in common, to 1.</summary>
    public double Between(TreeNode left, TreeNode right) => Share(FeaturesOf(left), FeaturesOf(right));

    /// <summary>The same for what two elements have besides their keys, with the number of features that it rests on.</summary>
    public (double Share, int Features) BesideKeys(ElementKey left, ElementKey right)
    {
        ulong[] one = Without(FeaturesOf(left.Field.Parent!), left.Field), other = Without(FeaturesOf(right.Field.Parent!), right.Field);
        return (one.Length + other.Length == 0 ? 1 : Share(one, other), Math.Min(one.Length, other.Length));
    }

    /// <summary>Pairs nodes of one name by the features that no other candidate has. Each pair is the best for both of its nodes.</summary>
    public List<(TreeNode Old, TreeNode New)> Propose(List<TreeNode> olds, List<TreeNode> news)
    {
        if (olds.Count == 0 || news.Count == 0)
            return [];
        Dictionary<ulong, TreeNode?> inOld = OwnersOfFeatures(olds), inNew = OwnersOfFeatures(news);
        var votes =
            from owned in inNew
            let old = inOld.GetValueOrDefault(owned.Key)
            where owned.Value is not null && old is not null
            select (Old: old, New: owned.Value);
        HashSet<TreeNode> taken = [];
        List<(TreeNode, TreeNode)> pairs = [];
        foreach (var ((old, fresh), _) in votes.CountBy(pair => pair).OrderByDescending(tally => tally.Value))
        {
            bool areBothFree = taken.Add(old) & taken.Add(fresh);
            if (areBothFree)
                pairs.Add((old, fresh));
        }

        return pairs;
    }

    private static double Share(ulong[] left, ulong[] right)
    {
        int common = 0;
        for (int i = 0, j = 0; i < left.Length && j < right.Length;)
        {
            int order = left[i].CompareTo(right[j]);
            common += order == 0 ? 1 : 0;
            i += order <= 0 ? 1 : 0;
            j += order >= 0 ? 1 : 0;
        }

        return common == 0 ? 0 : 2.0 * common / (left.Length + right.Length);
    }

    private static ulong[] Without(ulong[] features, TreeNode field)
    {
        var rest = features.ToList();
        foreach (ulong feature in Gather(field, isPart: true))
            rest.Remove(feature);
        return [.. rest];
    }

    /// <param name="top">The subtree. Its own name is in no feature, so that a renamed element is still known.</param>
    /// <param name="isPart">Whether they are wanted as they count for its parent.</param>
    private static List<ulong> Gather(TreeNode top, bool isPart)
    {
        List<ulong> features = [];
        int ownDepth = isPart ? 0 : 1;
        var reader = top.Read();
        for (int nodes = 0; nodes < MaxNodes && features.Count < MaxFeatures && reader.Read(); nodes++)
        {
            ulong context = Digests.Of(reader.Depth > ownDepth ? reader.ParentName!.Written : 0, reader.NodeName.Written);
            var value = reader.Utf8Value;
            if (reader.Kind.IsInTag() || (reader.IsBare && reader.Depth >= ownDepth))
            {
                features.Add(Digests.Of(context, value));
                continue;
            }

            foreach (var word in value.SplitAny(" \t\r\n"u8))
            {
                if (!value[word].IsEmpty && features.Count < MaxFeatures)
                    features.Add(Digests.Of(context, value[word]));
            }
        }

        return features;
    }

    /// <summary>Sorted.</summary>
    private ulong[] FeaturesOf(TreeNode node) => _features.TryGetValue(node, out ulong[]? known) ? known : _features[node] = [.. Gather(node, isPart: false).Order()];

    /// <summary>Null where several have the feature.</summary>
    private Dictionary<ulong, TreeNode?> OwnersOfFeatures(List<TreeNode> nodes)
    {
        Dictionary<ulong, TreeNode?> owners = [];
        foreach (var node in nodes)
        {
            foreach (ulong feature in FeaturesOf(node))
            {
                ulong named = feature ^ node.NodeName.Written;
                owners[named] = owners.TryGetValue(named, out var owner) && owner != node ? null : node;
            }
        }

        return owners;
    }
}
