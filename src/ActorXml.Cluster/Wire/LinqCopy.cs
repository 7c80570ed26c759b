using System.Xml;
using System.Xml.Linq;
using ActorXml.Core.Query;

namespace ActorXml.Cluster;

/// <summary>
/// A LINQ to XML node or attribute, node for node, with the namespace declarations around it. Written as text it would
/// gain declarations, and what XML does not allow would be refused here in other words than the partition uses.
/// </summary>
internal static class LinqCopy
{
    public static object?[] Encode(XObject top)
    {
        List<object?> parts = [Shapes.Flatten(Fragments.NamespacesInScope(top.Parent))];
        for (var pending = new Stack<(XObject, int)>([(top, 0)]); pending.TryPop(out var next);)
        {
            var (item, depth) = next;
            if (item is XDocumentType)
                continue;
            (object? name, string? value) = item switch
            {
                XElement element => (element.Name, null),
                XAttribute attribute => (attribute.Name, attribute.Value),
                XProcessingInstruction instruction => (instruction.Target, instruction.Data),
                _ => ((object?)null, (item as XText)?.Value ?? (item as XComment)?.Value),
            };
            parts.Add(new[] { depth, (int)item.NodeType, name, value });
            IEnumerable<XObject> attributes = (item as XElement)?.Attributes() ?? [];
            foreach (var child in attributes.Concat((item as XContainer)?.Nodes() ?? []).Reverse())
                pending.Push((child, depth + 1));
        }

        return [.. parts];
    }

    public static XObject Decode(object?[] parts)
    {
        List<XObject> path = [];
        foreach (var part in parts.Skip(1).Cast<object?[]>())
        {
            int depth = part.At<int>(0);
            XObject item = (XmlNodeType)part.At<int>(1) switch
            {
                XmlNodeType.Document => new XDocument(),
                XmlNodeType.Element => new XElement(part.At<XName>(2)),
                XmlNodeType.Attribute => new XAttribute(part.At<XName>(2), part.At<string>(3)),
                XmlNodeType.ProcessingInstruction => new XProcessingInstruction(part.At<string>(2), part.At<string>(3)),
                XmlNodeType.Comment => new XComment(part.At<string>(3)),
                XmlNodeType.CDATA => new XCData(part.At<string>(3)),
                _ => new XText(part.At<string>(3)),
            };
            path.RemoveRange(depth, path.Count - depth);
            (path.LastOrDefault() as XContainer)?.Add(item);
            path.Add(item);
        }

        if (path is [XElement or XAttribute { IsNamespaceDeclaration: false }, ..])
            _ = new XElement("scope", Shapes.Pairs<string>(parts[0]).Select(pair => new XAttribute(pair.Key.Length == 0 ? "xmlns" : XNamespace.Xmlns + pair.Key, pair.Value)), path[0]);
        return path.FirstOrDefault() ?? new XText("");
    }
}
