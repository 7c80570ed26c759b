using ActorXml.Core.Documents;

namespace ActorXml.Core;

/// <summary>What a list of nodes costs a query.</summary>
internal static class NodeLists
{
    private const int ListPlace = 16, Sample = 32, CheckEvery = 1024;

    /// <summary>Judged by its last few nodes.</summary>
    public static long Footprint(List<Node> nodes)
    {
        int sampled = Math.Min(nodes.Count, Sample);
        long bytes = 0;
        for (int i = nodes.Count - sampled; i < nodes.Count; i++)
            bytes += ListPlace + nodes[i].FootprintAfter(i > 0 ? nodes[i - 1] : null);
        return sampled == nodes.Count ? bytes : bytes * nodes.Count / sampled;
    }

    /// <summary>Adds to a list that may grow without bound, and throws once the running query has no room for it.</summary>
    public static void AddWithinLimit(this List<Node> nodes, Node node)
    {
        nodes.Add(node);
        if (nodes.Count % CheckEvery == 0)
            nodes.RequireRoom();
    }

    public static void RequireRoom(this List<Node> nodes)
    {
        if (nodes.Count >= CheckEvery)
            QueryMemory.Current?.Require(Footprint(nodes));
    }
}
