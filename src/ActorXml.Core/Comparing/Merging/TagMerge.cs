using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>Merges the attributes and namespace declarations of one element, each by its name as written.</summary>
internal static class TagMerge
{
    public static List<NodeData> Of(Trio element, MergeState merge)
    {
        TreeNode[] old = WrittenIn(element.Base), ours = WrittenIn(element[Side.Ours]), theirs = WrittenIn(element[Side.Theirs]);
        var numbers = old.Concat(ours).Concat(theirs).Select(node => node.NodeName.Written).Distinct().Index().ToDictionary(name => name.Item, name => name.Index);
        int NumberOf(TreeNode node) => numbers[node.NodeName.Written];
        Dictionary<int, TreeNode> inOurs = ours.ToDictionary(NumberOf), inTheirs = theirs.ToDictionary(NumberOf);
        NodeData?[] merged = [.. Enumerable.Range(0, numbers.Count).Select(number => Merge(new(old.ElementAtOrDefault(number), inOurs.GetValueOrDefault(number), inTheirs.GetValueOrDefault(number)), merge))];

        // The order of attributes means nothing, so it never conflicts.
        var places = new OrderMerge(old.Length, [.. ours.Select(NumberOf)], [.. theirs.Select(NumberOf)]).Places(number => merged[number] is not null, Side.Ours);
        var order = places.SelectMany(place => place.Ours.Concat(place.Theirs).Concat(place.Stayed is { } stayed ? [stayed] : []));
        return [.. order.Distinct().Select(number => merged[number]!.Value)];
    }

    /// <summary>Defaults are nobody's change. The merged DTD supplies them again when the result is parsed.</summary>
    private static TreeNode[] WrittenIn(TreeNode? element) => Array.FindAll(element?.Tag ?? [], attribute => !Spelling.IsDefaulted(attribute.Spelling));

    /// <summary>Its value with the references that stand in the file.</summary>
    private static string? SourceOf(TreeNode? attribute)
    {
        if (attribute is null)
            return null;
        ReadOnlySpan<char> rest = attribute.Value;
        var source = new StringBuilder();
        for (var steps = new SpellingReader(attribute.Spelling); steps.Next();)
        {
            if (steps.Op is not (SpellingOp.Run or SpellingOp.Literal))
                continue;
            source.Append(steps.Op == SpellingOp.Run ? rest[..steps.Count] : $"\0{steps.Text}");
            rest = rest[steps.Count..];
        }

        return source.Append(rest).ToString();
    }

    private static NodeData? Merge(Trio attribute, MergeState merge)
    {
        // A side that has only given an entity another text has left the attribute alone.
        string? old = attribute.Base?.Value, oldSource = SourceOf(attribute.Base);
        string? ValueOf(TreeNode? side) => SourceOf(side) == oldSource ? old : side?.Value;
        string? ours = ValueOf(attribute.Ours), theirs = ValueOf(attribute.Theirs);
        if (MergeState.Clash(old, ours, theirs))
        {
            merge.Conflict(attribute, ours is null || theirs is null ? "was deleted on one side and changed on the other" : "was given two values");
            return merge.Prefer(attribute.Ours, attribute.Theirs)?.Data;
        }

        if (attribute is not { Base: { } was, Ours: { } one, Theirs: { } other })
            return (old == ours ? attribute.Theirs : attribute.Ours)?.Data;

        // One side may have put it on a line of its own, while the other changed its value.
        bool haveWeRespelt = SourceOf(one) != oldSource || (SourceOf(other) == oldSource && !Spelling.OfValue(was.Spelling).SequenceEqual(Spelling.OfValue(one.Spelling)));
        var valued = ours != old || (theirs == old && haveWeRespelt) ? one : other;
        var layout = MergeState.ChangedBytes(Spelling.AroundValue(was.Spelling), Spelling.AroundValue(one.Spelling), Spelling.AroundValue(other.Spelling));
        return valued.Data with { Spelling = [.. layout, .. Spelling.OfValue(valued.Spelling)] };
    }
}
