using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary><c>deep-equal()</c>: prefixes, the order of attributes, and comments and processing instructions inside an element do not count.</summary>
internal static class DeepEquality
{
    public static bool AreEqual(Item left, Item right)
    {
        if (left.AsNode is not { } one || right.AsNode is not { } other)
            return !left.IsNode && !right.IsNode && AtomicOrder.Equality.Equals(left, right);
        return one.Kind == other.Kind && (one.Kind.HasChildren()
            ? Essentials(one).SequenceEqual(Essentials(other))
            : one.Name.Matches(other.Name) && one.StringValue == other.StringValue);
    }

    private static IEnumerable<(int Depth, NodeKind Kind, string Uri, string Local, string Value)> Essentials(Node node)
    {
        var attributes = new SortedDictionary<string, (int, NodeKind, string, string, string)>(StringComparer.Ordinal);
        foreach (var (depth, data) in new Fragment().Add(node).Nodes.Append((0, new NodeData(NodeKind.Element, QName.None, ""))))
        {
            var essential = (depth, data.Kind, data.Name.Uri, data.Name.Local, data.Value);
            if (data.Kind == NodeKind.Attribute)
                attributes.Add($"{data.Name.Local} {data.Name.Uri}", essential);
            if (data.Kind is not (NodeKind.Element or NodeKind.Text))
                continue;
            foreach (var attribute in attributes.Values)
                yield return attribute;
            attributes.Clear();
            yield return essential;
        }
    }
}
