using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>Merges the attributes and namespace declarations of one element, each by its name as written.</summary>
internal static class TagMerge
{
    public static List<NodeData> Of(Trio element, MergeState merge)
    {
        TreeNode[] old = element.Base?.Tag ?? [], ours = element[Side.Ours]?.Tag ?? [], theirs = element[Side.Theirs]?.Tag ?? [];
        var numbers = old.Concat(ours).Concat(theirs).Select(node => node.NodeName.Written).Distinct().Index().ToDictionary(name => name.Item, name => name.Index);
        int NumberOf(TreeNode node) => numbers[node.NodeName.Written];
        Dictionary<int, TreeNode> inOurs = ours.ToDictionary(NumberOf), inTheirs = theirs.ToDictionary(NumberOf);
        NodeData?[] merged = [.. Enumerable.Range(0, numbers.Count).Select(number => Merge(new(old.ElementAtOrDefault(number), inOurs.GetValueOrDefault(number), inTheirs.GetValueOrDefault(number)), merge))];

        // The order of attributes means nothing, so it never conflicts.
        var places = new OrderMerge(old.Length, [.. ours.Select(NumberOf)], [.. theirs.Select(NumberOf)]).Places(number => merged[number] is not null, Side.Ours);
        var order = places.SelectMany(place => place.Ours.Concat(place.Theirs).Concat(place.Stayed is { } stayed ? [stayed] : []));
        return [.. order.Distinct().Select(number => merged[number]!.Value)];
    }

    private static NodeData? Merge(Trio attribute, MergeState merge)
    {
        var (old, ours, theirs) = (attribute.Base?.Value, attribute.Ours?.Value, attribute.Theirs?.Value);
        if (MergeState.Clash(old, ours, theirs))
        {
            merge.Conflict(attribute, ours is null || theirs is null ? "was deleted on one side and changed on the other" : "was given two values");
            return merge.Prefer(attribute.Ours, attribute.Theirs)?.Data;
        }

        if (attribute is not { Base: { } was, Ours: { } one, Theirs: { } other })
            return (old == ours ? attribute.Theirs : attribute.Ours)?.Data;

        // One side may have put it on a line of its own, while the other changed its value.
        var valued = ours != old ? one : theirs != old || Spelling.OfValue(was.Spelling).SequenceEqual(Spelling.OfValue(one.Spelling)) ? other : one;
        var layout = MergeState.ChangedBytes(Spelling.AroundValue(was.Spelling), Spelling.AroundValue(one.Spelling), Spelling.AroundValue(other.Spelling));
        return Spelling.IsDefaulted(valued.Spelling) ? valued.Data : valued.Data with { Spelling = [.. layout, .. Spelling.OfValue(valued.Spelling)] };
    }
}
