using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>Pairs the children of two nodes, in the steps that <see cref="TreeMatch"/> lists.</summary>
internal sealed class ChildMatcher(TreeMatch match, TreeNode oldParent, TreeNode newParent)
{
    /// <summary>Nodes without a key must be more alike than this to be paired wherever they stand.</summary>
    public const double AlikeAnywhere = 0.6;

    private const int LongList = 1024;

    private readonly SiblingKeys _keys = new(oldParent);
    private readonly Likeness _likeness = new();
    private List<TreeNode> _olds = [], _news = [];

    /// <summary>Each value that just one of the nodes has, with that node.</summary>
    public static Dictionary<ulong, TreeNode> Unique(IEnumerable<TreeNode> nodes, Func<TreeNode, ulong?> valueOf)
    {
        Dictionary<ulong, TreeNode> unique = [];
        HashSet<ulong> repeated = [];
        foreach (var node in nodes)
        {
            if (valueOf(node) is { } value && !unique.TryAdd(value, node))
                repeated.Add(value);
        }

        foreach (ulong value in repeated)
            unique.Remove(value);
        return unique;
    }

    public void Run()
    {
        if (oldParent.Kind == NodeKind.Document)
            PairRoots(oldParent.ChildElements.First(), newParent.ChildElements.First());
        _olds = Unpaired(oldParent.Children);
        _news = Unpaired(newParent.Children);
        PairEnds();
        PairUnchangedInLongList();
        PairEach(Meeting(node => node.Digest));
        PairEach(Meeting(node => _keys.Of(node) is { Rank: not KeyRank.Other } key ? key.Digest : null));
        PairByName();
        PairByLikeness();
        PairByPosition();

        // Equal siblings that have changed places.
        var equals = _olds.GroupBy(old => old.Digest).ToDictionary(same => same.Key, same => new Queue<TreeNode>(same));
        foreach (var fresh in _news)
        {
            if (equals.GetValueOrDefault(fresh.Digest)?.TryDequeue(out var old) == true)
                match.Pair(old!, fresh);
        }
    }

    private List<TreeNode> Unpaired(IEnumerable<TreeNode> nodes) => [.. nodes.Where(node => !node.IsText && !match.IsTaken(node))];

    /// <summary>The roots are one element, unless one has been wrapped around the other. A match that finds no moves cannot tell that.</summary>
    private void PairRoots(TreeNode old, TreeNode fresh)
    {
        bool isWrapped = !old.HasNameOf(fresh) && (fresh.Children.Any(old.HasNameOf) || old.Children.Any(fresh.HasNameOf));
        if (!isWrapped || !match.FindsMoves)
            match.Pair(old, fresh);
    }

    /// <summary>Equal siblings would otherwise go through every later step, which reads inside each of them.</summary>
    private void PairUnchangedInLongList()
    {
        if (_olds.Count > LongList && ShortestEdit.Of([.. _olds.Select(node => node.Digest)], [.. _news.Select(node => node.Digest)]) is { } unchanged)
            PairEach(unchanged.Select(pair => (_olds[pair.Left], _news[pair.Right])));
    }

    private void PairEnds()
    {
        int start = 0, end = 0, most = Math.Min(_olds.Count, _news.Count);
        for (; start < most && _olds[start].Digest == _news[start].Digest; start++)
            match.Pair(_olds[start], _news[start]);
        for (; start + end < most && _olds[^(end + 1)].Digest == _news[^(end + 1)].Digest; end++)
            match.Pair(_olds[^(end + 1)], _news[^(end + 1)]);
        _olds = _olds[start..^end];
        _news = _news[start..^end];
    }

    /// <summary>The unpaired nodes that share a value which no other has.</summary>
    private List<(TreeNode Old, TreeNode New)> Meeting(Func<TreeNode, ulong?> valueOf)
    {
        if (_olds.Count == 0 || _news.Count == 0)
            return [];
        var olds = Unique(_olds, valueOf);
        return [.. from fresh in Unique(_news, valueOf) where olds.ContainsKey(fresh.Key) select (olds[fresh.Key], fresh.Value)];
    }

    private void PairEach(IEnumerable<(TreeNode Old, TreeNode New)> pairs)
    {
        foreach (var (old, fresh) in pairs.Where(pair => !match.IsPaired(pair.Old) && !match.IsPaired(pair.New)))
            match.Pair(old, fresh);
        ForgetPaired();
    }

    private void ForgetPaired()
    {
        _olds.RemoveAll(match.IsTaken);
        _news.RemoveAll(match.IsTaken);
    }

    /// <summary>An element that is the only one of its name is itself, unless its key says otherwise or it turns up elsewhere.</summary>
    private void PairByName()
    {
        static bool ShareNoAttribute(TreeNode old, TreeNode fresh) => old.Tag.Length > 0 && !old.Tag.IntersectBy(fresh.Tag.Select(node => node.Digest), node => node.Digest).Any();
        foreach (var (old, fresh) in Meeting(node => node.NodeName.Written).Where(pair => pair.Old.Kind == NodeKind.Element && _keys.IsOnlyOneNamed(pair.Old) && !KeysDiffer(pair.Old, pair.New)))
        {
            if (ShareNoAttribute(old, fresh))
                match.PairUnlessEitherMoved(old, fresh, Certainty.Sure);
            else
                match.Pair(old, fresh);
        }

        ForgetPaired();
    }

    /// <summary>A field that only happens to differ among the siblings, such as a price, counts unless the rest says otherwise.</summary>
    private void PairByLikeness()
    {
        var proposed = _likeness.Propose(_olds, _news);
        var proposedFor = proposed.ToDictionary(pair => pair.New, pair => pair.Old);
        bool IsContradicted(TreeNode old, TreeNode fresh) => proposedFor.TryGetValue(fresh, out var rival) && _likeness.Between(rival, fresh) > _likeness.Between(old, fresh);
        PairEach(Meeting(node => _keys.Of(node)?.Digest).Where(pair => !IsContradicted(pair.Old, pair.New)));
        PairEach(proposed.Where(pair => !KeysDiffer(pair.Old, pair.New) && _likeness.Between(pair.Old, pair.New) > AlikeAnywhere));
    }

    private void PairByPosition()
    {
        if (_olds.Count == 0 || _news.Count == 0)
            return;
        var paired =
            from fresh in newParent.Children
            let old = match.IsPaired(fresh) ? match.PartnerOf(fresh) : null
            where old?.Parent == oldParent
            select (Left: old.Index, Right: fresh.Index);
        var gaps = new GapMatcher(match, _keys, _likeness);
        foreach (var (left, right) in Alignment.Gaps(Alignment.Rising([.. paired], pair => pair.Left), oldParent.Children.Length, newParent.Children.Length))
            gaps.Run(Unpaired(oldParent.Children[left]), Unpaired(newParent.Children[right]));
        ForgetPaired();
    }

    private bool KeysDiffer(TreeNode old, TreeNode fresh) => _keys.Of(old) is { } one && _keys.Of(fresh) is { } other && one.Digest != other.Digest;
}
