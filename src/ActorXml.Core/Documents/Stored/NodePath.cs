using System.Text;

namespace ActorXml.Core.Documents;

internal static class NodePath
{
    /// <summary>
    /// An XPath for a label, for messages. It also names what can only be locked: an attribute list, a leaf's value, and
    /// a node that this version does not have.
    /// </summary>
    public static string PathOf(this DocumentReader reader, Label label)
    {
        var path = new StringBuilder();
        var parent = reader.Document;
        for (int end = 0; end < label.Length;)
        {
            if (end + 1 == label.Length && label.Bytes[end] == Division.Reserved)
                return parent.Kind == NodeKind.Element ? $"{path}/@*" : $"{path}";
            if (reader.Find(label.Prefix(end = Division.NodeEnd(label.Bytes, end))) is not { } node)
                return $"{path}/(new node)";
            path.Append('/').Append(Step(reader, parent, node));
            parent = node;
        }

        return path.Length == 0 ? "/" : $"{path}";
    }

    private static string Step(DocumentReader reader, Place parent, Place node)
    {
        if (node.Kind.IsInTag())
            return node.Kind == NodeKind.Attribute ? $"@{node.Name}" : $"namespace::{node.Name}";
        string test = node.Kind switch
        {
            NodeKind.Element => $"{node.Name}",
            NodeKind.Text => "text()",
            NodeKind.Comment => "comment()",
            _ => $"processing-instruction('{node.Name}')",
        };
        var alike = new ChildList(reader.Version, parent.Label, parent.Path, new(node.Kind, node.Name.Uri, node.Name.Local));
        long before = alike.CountBefore(node.Label);
        return before > 0 || alike.At(1) is not null ? $"{test}[{before + 1}]" : test;
    }
}
