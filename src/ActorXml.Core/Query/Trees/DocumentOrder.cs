using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

internal static class DocumentOrder
{
    public static int Compare(Node left, Node right) =>
        left.TreeOrder != right.TreeOrder ? left.TreeOrder.CompareTo(right.TreeOrder)
        : right is NamespaceNode ? -right.CompareInTree(left)
        : left.CompareInTree(right);

    /// <summary>Puts the nodes in document order and removes repeats. A list that is in order already costs one pass.</summary>
    public static void Sort(List<Node> nodes)
    {
        int ordered = 1;
        while (ordered < nodes.Count && Compare(nodes[ordered - 1], nodes[ordered]) < 0)
            ordered++;
        if (ordered >= nodes.Count)
            return;

        nodes.Sort(Compare);
        int kept = 1;
        for (int i = 1; i < nodes.Count; i++)
        {
            if (Compare(nodes[kept - 1], nodes[i]) != 0)
                nodes[kept++] = nodes[i];
        }

        nodes.RemoveRange(kept, nodes.Count - kept);
    }

    /// <summary>The same for a sequence that holds only nodes.</summary>
    public static Sequence Sort(in Sequence nodes)
    {
        if (nodes.Order != NodeOrder.Unknown)
            return nodes;
        var list = new List<Node>(nodes.Count);
        foreach (var item in nodes)
            list.Add(item.AsNode!);
        Sort(list);
        return Sequence.Of(list, NodeOrder.Sorted);
    }
}
