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
            path.Append('/').Append(reader.Step(node));
            parent = node;
        }

        return path.Length == 0 ? "/" : $"{path}";
    }

    /// <summary>The last step of a node's path, with its position if it has namesakes.</summary>
    public static string Step(this DocumentReader reader, Place node)
    {
        if (node.Kind.IsInTag())
            return PathSteps.Numbered(node.Kind, node.Name, null);
        var alike = new ChildList(reader.Version, node.Label.Parent, node.Path.Parent!, new(node.Kind, node.Name.Uri, node.Name.Local));
        long before = alike.CountBefore(node.Label);
        return PathSteps.Numbered(node.Kind, node.Name, before > 0 || alike.At(1) is not null ? before + 1 : null);
    }
}
