namespace ActorXml.Core.Comparing;

/// <summary>Finds the children to which the two sides have given one key: by adding them, by moving them here or by changing the key.</summary>
internal static class RepeatedKeys
{
    /// <summary>Gives the identities of those that are to be left out. Two equal additions count once, and anything else is a conflict.</summary>
    public static HashSet<TreeNode> Among(Trio parent, MergeState merge, Homes homes)
    {
        if (parent is not { Base: { } old, Ours: { } ourParent, Theirs: { } theirParent })
            return [];
        var keys = new SiblingKeys(old);
        bool IsNewcomer(TreeNode child, Side side) => merge[side].PartnerOf(child) is not { } was || was.Parent != old || (was.Digest != child.Digest && keys.Of(was)?.Digest != keys.Of(child)?.Digest);
        Dictionary<ulong, TreeNode> NewcomersIn(TreeNode list, Side side) => ChildMatcher.Unique(list.ChildElements.Where(child => IsNewcomer(child, side)), child => keys.Of(child)?.Digest);

        HashSet<TreeNode> dropped = [];
        var inOurs = NewcomersIn(ourParent, Side.Ours);
        foreach (var (key, theirs) in inOurs.Count == 0 ? [] : NewcomersIn(theirParent, Side.Theirs))
        {
            if (!inOurs.TryGetValue(key, out var ours))
                continue;
            Trio one = merge.TrioOf(ours, Side.Ours), other = merge.TrioOf(theirs, Side.Theirs);
            if (one.Identity == other.Identity || !homes.IsAt(one, parent) || !homes.IsAt(other, parent))
                continue;
            if (ours.Digest == theirs.Digest && (one.Base is null || other.Base is null))
            {
                dropped.Add(other.Base is null ? theirs : ours);
                continue;
            }

            merge.Conflict(new(null, ours, theirs), "was added on both sides, with different content");
            dropped.Add(merge.Prefer(other, one).Identity);
        }

        return dropped;
    }
}
