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
        if (MarkupOf(item) is not { } node)
            return item.StringValue;
        using var xml = new LimitedText();
        WriteMarkup(node, xml);
        return xml.ToString();
    }

    /// <summary>The same, holding no more than one node of a subtree at a time.</summary>
    public static void Write(Item item, TextWriter output)
    {
        if (MarkupOf(item) is { } node)
            WriteMarkup(node, output);
        else
            output.Write(item.StringValue);
    }

    private static Node? MarkupOf(Item item) => item.AsNode is { Kind: NodeKind.Document or NodeKind.Element or NodeKind.Comment or NodeKind.ProcessingInstruction } node ? node : null;

    private static void WriteMarkup(Node node, TextWriter xml)
    {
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
                WriteInTag(xml, stream.Kind, stream.Name, value);
                continue;
            }

            CloseTo(stream.Depth);
            if (inTag)
                xml.Write('>');
            inTag = stream.Kind == NodeKind.Element;
            if (inTag)
            {
                xml.Write('<');
                xml.Write(stream.Name.ToString());
                open.Push(stream.Name);
                foreach (var (prefix, uri) in inherited)
                    WriteInTag(xml, NodeKind.Namespace, new QName(prefix), uri);
                inherited.Clear();
            }
            else if (stream.Kind == NodeKind.Text)
                WriteEscaped(xml, value, inAttribute: false);
            else
                xml.Write(stream.Kind == NodeKind.Comment ? $"<!--{value}-->" : $"<?{stream.Name}{(value.Length > 0 ? " " : "")}{value}?>");
        }

        CloseTo(0);

        void CloseTo(int depth)
        {
            for (; open.Count > depth; inTag = false)
            {
                var name = open.Pop();
                xml.Write(inTag ? "/" : "</");
                xml.Write(inTag ? "" : name.ToString());
                xml.Write('>');
            }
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

    private static void WriteInTag(TextWriter xml, NodeKind kind, QName name, string value)
    {
        xml.Write(kind == NodeKind.Attribute ? " " : name.Local.Length == 0 ? " xmlns" : " xmlns:");
        xml.Write(name.ToString());
        xml.Write("=\"");
        WriteEscaped(xml, value, inAttribute: true);
        xml.Write('"');
    }

    private static void WriteEscaped(TextWriter xml, ReadOnlySpan<char> text, bool inAttribute)
    {
        for (int at; (at = text.IndexOfAny(inAttribute ? EscapedInAttribute : EscapedInText)) >= 0; text = text[(at + 1)..])
        {
            xml.Write(text[..at]);
            xml.Write(text[at] switch { '&' => "&amp;", '<' => "&lt;", '>' => "&gt;", '"' => "&quot;", '\t' => "&#x9;", '\n' => "&#xA;", _ => "&#xD;" });
        }

        xml.Write(text);
    }

    /// <summary>Gathers a string for as long as the running query has room for it.</summary>
    private sealed class LimitedText : TextWriter
    {
        private readonly StringBuilder _text = new();
        private readonly QueryMemory? _memory = QueryMemory.Current;

        public override Encoding Encoding => Encoding.Unicode;

        public override void Write(char value) => _text.Append(value);

        public override void Write(string? value) => Write(value.AsSpan());

        public override void Write(ReadOnlySpan<char> buffer)
        {
            _memory?.RequireText((long)_text.Length + buffer.Length);
            _text.Append(buffer);
        }

        public override string ToString() => _text.ToString();
    }
}
