using System.Buffers;
using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

internal static class ItemText
{
    private static readonly SearchValues<char> EscapedInText = SearchValues.Create("&<>\r");
    private static readonly SearchValues<char> EscapedInAttribute = SearchValues.Create("&<>\r\"\n\t");

    /// <summary>Elements, documents, comments and processing instructions as XML, and anything else as its text.</summary>
    public static string Print(Item item)
    {
        if (item.AsNode is not { Kind: NodeKind.Document or NodeKind.Element or NodeKind.Comment or NodeKind.ProcessingInstruction } node)
            return item.StringValue;

        var xml = new StringBuilder();
        var open = new Stack<QName>();
        var inherited = InheritedDeclarations(node);
        bool inTag = false;
        for (var stream = node.Read(); stream.Read();)
        {
            if (stream.Kind == NodeKind.Trivia)
                continue;
            string value = Encoding.UTF8.GetString(stream.Utf8Value);
            if (stream.Kind.IsInTag())
            {
                AppendInTag(xml, stream.Kind, stream.Name, value);
                continue;
            }

            CloseTo(stream.Depth);
            xml.Append(inTag ? ">" : "");
            inTag = stream.Kind == NodeKind.Element;
            if (inTag)
            {
                xml.Append('<').Append(stream.Name);
                open.Push(stream.Name);
                foreach (var (prefix, uri) in inherited)
                    AppendInTag(xml, NodeKind.Namespace, new QName(prefix), uri);
                inherited.Clear();
            }
            else if (stream.Kind == NodeKind.Text)
                AppendEscaped(xml, value, inAttribute: false);
            else
                xml.Append(stream.Kind == NodeKind.Comment ? $"<!--{value}-->" : $"<?{stream.Name}{(value.Length > 0 ? " " : "")}{value}?>");
        }

        CloseTo(0);
        return xml.ToString();

        void CloseTo(int depth)
        {
            for (; open.Count > depth; inTag = false)
                _ = open.Pop() is var name && inTag ? xml.Append("/>") : xml.Append("</").Append(name).Append('>');
        }
    }

    /// <summary>The declarations of the element's ancestors that names in it rely on.</summary>
    private static List<KeyValuePair<string, string>> InheritedDeclarations(Node node)
    {
        if (node.Kind != NodeKind.Element || node.NamespacesInScope() is not { Count: > 0 } inScope)
            return [];

        HashSet<string> used = [], own = [];
        for (var stream = node.Read(); stream.Read();)
        {
            if (stream is { Kind: NodeKind.Namespace, Depth: 1 })
                own.Add(stream.Name.Local);
            else if (stream.Name.Uri.Length > 0 && inScope.GetValueOrDefault(stream.Name.Prefix) == stream.Name.Uri)
                used.Add(stream.Name.Prefix);
        }

        return [.. inScope.Where(binding => used.Contains(binding.Key) && !own.Contains(binding.Key)).OrderBy(binding => binding.Key, StringComparer.Ordinal)];
    }

    private static void AppendInTag(StringBuilder xml, NodeKind kind, QName name, string value)
    {
        xml.Append(kind == NodeKind.Attribute ? " " : name.Local.Length == 0 ? " xmlns" : " xmlns:").Append(name).Append("=\"");
        AppendEscaped(xml, value, inAttribute: true);
        xml.Append('"');
    }

    private static void AppendEscaped(StringBuilder xml, ReadOnlySpan<char> text, bool inAttribute)
    {
        for (int at; (at = text.IndexOfAny(inAttribute ? EscapedInAttribute : EscapedInText)) >= 0; text = text[(at + 1)..])
            xml.Append(text[..at]).Append(text[at] switch { '&' => "&amp;", '<' => "&lt;", '>' => "&gt;", '"' => "&quot;", '\t' => "&#x9;", '\n' => "&#xA;", _ => "&#xD;" });
        xml.Append(text);
    }
}
