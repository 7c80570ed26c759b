namespace ActorXml.Core.Comparing;

/// <summary>Pairs elements that one place has lost and another has gained, also out of a deleted element or into a new one.</summary>
internal sealed class MoveFinder(TreeMatch match)
{
    private const double Alike = 0.5;

    private readonly Likeness _likeness = new();

    public void Run()
    {
        if (!match.Removed.Exists(IsFree) || !match.Added.Exists(IsFree))
            return;
        List<TreeNode> olds = WithDescendants(match.Removed), news = WithDescendants(match.Added);
        var byDigest = new Namesakes(olds, news, element => element.Digest);
        var byKey = new Namesakes(olds, news, element => ElementKey.NamedOf(element)?.Digest);

        // Parents come first, so that an element which has moved takes its children along.
        foreach (var fresh in news.Where(IsFree))
        {
            if ((byDigest.OldOf(fresh) ?? byKey.OldOf(fresh)) is { } old && IsFree(old) && IsMove(old, fresh))
                Pair(old, fresh);
        }

        // One that was also edited is looked for no further than just inside what is deleted or new.
        foreach (var (old, fresh) in _likeness.Propose(olds.FindAll(IsNearTop), news.FindAll(IsNearTop)))
        {
            bool haveNoKeys = ElementKey.NamedOf(old) is null && ElementKey.NamedOf(fresh) is null;
            bool areSiblings = match.PartnerOf(old.Parent!) == fresh.Parent;
            if (haveNoKeys && !areSiblings && IsFree(old) && IsFree(fresh) && IsMove(old, fresh) && _likeness.Between(old, fresh) > ChildMatcher.AlikeAnywhere)
                Pair(old, fresh);
        }
    }

    private bool IsNearTop(TreeNode element) => IsFree(element) && !(IsFree(element.Parent!) && IsFree(element.Parent!.Parent!));

    private List<TreeNode> WithDescendants(List<TreeNode> tops)
    {
        List<TreeNode> elements = tops.FindAll(IsFree);
        for (int i = 0; i < elements.Count; i++)
            elements.AddRange(elements[i].ChildElements.Where(IsFree));
        return elements;
    }

    private bool IsFree(TreeNode element) => match.PartnerOf(element) is null;

    /// <summary>A deleted record and a new one often have an equal field, which is not thereby the same node.</summary>
    private bool IsMove(TreeNode old, TreeNode fresh)
    {
        bool areBothParts = IsFree(old.Parent!) && IsFree(fresh.Parent!);
        bool hasId = ElementKey.NamedOf(old)?.Rank == KeyRank.Id;
        return areBothParts ? hasId && old.Digest == fresh.Digest : hasId || old.Digest == fresh.Digest || _likeness.Between(old, fresh) >= Alike;
    }

    private void Pair(TreeNode old, TreeNode fresh)
    {
        if (match.PartnerOf(old.Parent!) != fresh.Parent)
            match.Moved.Add(old);
        match.Pair(old, fresh);
        match.PairBelow();
    }

    /// <summary>Finds the one old element that has a value which just one new element has.</summary>
    private sealed class Namesakes(List<TreeNode> olds, List<TreeNode> news, Func<TreeNode, ulong?> valueOf)
    {
        private readonly Dictionary<ulong, TreeNode> _olds = ChildMatcher.Unique(olds, valueOf), _news = ChildMatcher.Unique(news, valueOf);

        public TreeNode? OldOf(TreeNode fresh) => valueOf(fresh) is { } value && _news.ContainsKey(value) ? _olds.GetValueOrDefault(value) : null;
    }
}
