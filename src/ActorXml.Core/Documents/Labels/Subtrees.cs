namespace ActorXml.Core.Documents;

/// <summary>Sets of subtrees, each given by the label of its top.</summary>
internal static class Subtrees
{
    /// <summary>Takes what <see cref="Outermost"/> gave.</summary>
    public static bool AnyContains(List<Label> disjointSubtrees, Label node)
    {
        int index = disjointSubtrees.BinarySearch(node);
        return index >= 0 || (~index > 0 && disjointSubtrees[~index - 1].Contains(node));
    }

    /// <summary>Those that lie in no other, in document order.</summary>
    public static List<Label> Outermost(IEnumerable<Label> subtrees)
    {
        var outermost = new List<Label>();
        foreach (var root in subtrees.Order())
        {
            if (outermost.Count == 0 || !outermost[^1].Contains(root))
                outermost.Add(root);
        }

        return outermost;
    }
}
