// An import's patch holds the whole document, so it is never built as a tree. Its text is made from the pages as it is
// pulled, and is spelt like that of any other patch, which LINQ to XML writes.

using System.Text;
using System.Xml;
using ActorXml.Core.Documents;

namespace ActorXml.Core.History;

/// <summary>Writes the RFC 5261 patch that puts an imported document in place of whatever was there.</summary>
internal sealed class ImportPatch
{
    private const int PieceLength = 16 * 1024;

    private readonly StringBuilder _text = new();
    private readonly List<(int Depth, string Prefix, string Uri)> _declarations = [];
    private readonly Stack<(string Prefix, string Local)> _open = new();

    /// <summary>The text in short pieces of whole characters. The version's pages must stay readable until the last.</summary>
    public static IEnumerable<string> TextOf(TopLevel replaced, DocumentVersion imported)
    {
        var patch = new ImportPatch();
        var text = patch._text.Append("<diff>");
        text.Insert(text.Length, """<remove sel="/comment()[1]" />""", replaced.Comments);
        text.Insert(text.Length, """<remove sel="/processing-instruction()[1]" />""", replaced.Instructions);
        foreach (var (startTag, nodes, endTag) in OperationsOn(imported).Where(operation => operation.Nodes.Count > 0))
        {
            text.Append(startTag);
            foreach (string piece in nodes.SelectMany(node => patch.Write(new NodeWalker(imported, node.Label, node.Path))))
                yield return piece;
            text.Append(endTag);
        }

        yield return text.Append("</diff>").ToString();
    }

    private static (string StartTag, List<Place> Nodes, string EndTag)[] OperationsOn(DocumentVersion imported)
    {
        var nodes = new DocumentReader(imported).Children(Label.Document).FindAll(node => node.Kind != NodeKind.Trivia);
        int root = nodes.FindIndex(node => node.Kind == NodeKind.Element);
        return
        [
            ("""<replace sel="/*">""", [nodes[root]], "</replace>"),
            ("""<add sel="/*" pos="before">""", nodes[..root], "</add>"),
            ("""<add sel="/*" pos="after">""", nodes[(root + 1)..], "</add>"),
        ];
    }

    /// <summary>Gives the pieces that fill up on the way.</summary>
    private IEnumerable<string> Write(NodeWalker subtree)
    {
        using var reader = new NodeStreamReader(subtree, new Dictionary<string, string>());
        while (reader.Read())
        {
            string characters = WriteMarkup(reader);
            int start = 0;
            do
            {
                int length = Math.Min(PieceLength, characters.Length - start);
                if (length > 0 && char.IsHighSurrogate(characters[start + length - 1]))
                    length++;
                WriteEscaped(characters.AsSpan(start, length), "&<>\r");
                start += length;
                if (_text.Length >= PieceLength)
                {
                    yield return _text.ToString();
                    _text.Clear();
                }
            }
            while (start < characters.Length);
        }
    }

    /// <summary>Gives the node's characters instead, if it is a text.</summary>
    private string WriteMarkup(XmlReader node)
    {
        switch (node.NodeType)
        {
            case XmlNodeType.Element:
                WriteStartTag(node);
                break;
            case XmlNodeType.EndElement:
                _text.Append("</");
                WriteName(Close());
                _text.Append('>');
                break;
            case XmlNodeType.Comment:
                _text.Append("<!--").Append(node.Value).Append("-->");
                break;
            case XmlNodeType.ProcessingInstruction:
                _text.Append("<?").Append(node.LocalName).Append(node.Value.Length > 0 ? " " : "").Append(node.Value).Append("?>");
                break;
            default:
                return node.Value;
        }

        return "";
    }

    private void WriteStartTag(XmlReader element)
    {
        while (element.MoveToNextAttribute())
        {
            if (element.NamespaceURI == QName.XmlnsUri)
                _declarations.Add((_open.Count, element.Prefix.Length == 0 ? "" : element.LocalName, element.Value));
        }

        element.MoveToElement();
        _open.Push(NameOf(element));
        _text.Append('<');
        WriteName(_open.Peek());
        while (element.MoveToNextAttribute())
        {
            _text.Append(' ');
            WriteName(NameOf(element));
            _text.Append("=\"");
            WriteEscaped(element.Value, "&<>\r\"\n\t");
            _text.Append('"');
        }

        element.MoveToElement();
        _text.Append(element.IsEmptyElement ? " />" : ">");
        if (element.IsEmptyElement)
            Close();
    }

    private (string Prefix, string Local) Close()
    {
        var name = _open.Pop();
        while (_declarations.Count > 0 && _declarations[^1].Depth == _open.Count)
            _declarations.RemoveAt(_declarations.Count - 1);
        return name;
    }

    /// <summary>Of several prefixes that stand for the name's namespace, it takes the one that was declared last.</summary>
    private (string Prefix, string Local) NameOf(XmlReader node)
    {
        string uri = node.NamespaceURI;
        for (int i = _declarations.Count - 1; i >= 0 && uri.Length > 0; i--)
        {
            var (_, prefix, declared) = _declarations[i];
            if (declared == uri && (prefix.Length > 0 || node.NodeType == XmlNodeType.Element) && node.LookupNamespace(prefix) == uri)
                return (prefix, node.LocalName);
        }

        return (node.Prefix, node.LocalName);
    }

    private void WriteName((string Prefix, string Local) name) => _text.Append(name.Prefix).Append(name.Prefix.Length > 0 ? ":" : "").Append(name.Local);

    private void WriteEscaped(ReadOnlySpan<char> value, ReadOnlySpan<char> special)
    {
        for (int next; (next = value.IndexOfAny(special)) >= 0; value = value[(next + 1)..])
            _text.Append(value[..next]).Append(value[next] switch { '&' => "&amp;", '<' => "&lt;", '>' => "&gt;", '"' => "&quot;", '\r' => "&#xD;", '\n' => "&#xA;", _ => "&#x9;" });
        _text.Append(value);
    }
}
