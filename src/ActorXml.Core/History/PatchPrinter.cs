// A patch may hold a whole document, as after an import or a new name for the root. So it is never built as a tree: its
// text is made from the pages as it is pulled. It is spelt as LINQ to XML would write it.

using System.Text;
using System.Xml;
using ActorXml.Core.Documents;

namespace ActorXml.Core.History;

/// <summary>Turns a patch's operations into text.</summary>
internal sealed class PatchPrinter
{
    private const int PieceLength = 16 * 1024;
    private const string SpecialInText = "&<>\r", SpecialInAttribute = "&<>\r\"\n\t";

    private readonly StringBuilder _text = new();
    private readonly List<(int Depth, string Prefix, string Uri)> _declarations = [];
    private readonly Stack<(string Prefix, string Local)> _open = new();

    /// <summary>The text in short pieces of whole characters. The version's pages must stay readable until the last.</summary>
    public static IEnumerable<string> TextOf(IReadOnlyList<PatchOperation> operations, DocumentReader after)
    {
        var printer = new PatchPrinter();
        printer._text.Append(operations.Count > 0 ? "<diff>" : "<diff />");
        foreach (string piece in operations.SelectMany(operation => printer.Write(operation, after)))
            yield return piece;
        yield return printer._text.Append(operations.Count > 0 ? "</diff>" : "").ToString();
    }

    /// <summary>Gives the pieces that fill up on the way.</summary>
    private IEnumerable<string> Write(PatchOperation operation, DocumentReader after)
    {
        _text.Append('<').Append(operation.Verb);
        foreach (var (name, value) in operation.Attributes.Prepend(("sel", operation.Selector)))
            WriteAttribute(("", name), value);
        bool isEmpty = operation is { Value: null, Nodes: [] };
        _text.Append(isEmpty ? " />" : ">");
        WriteEscaped(operation.Value, SpecialInText);
        foreach (string piece in operation.Nodes.SelectMany(node => Write(node, after)))
            yield return piece;
        if (!isEmpty)
            _text.Append("</").Append(operation.Verb).Append('>');
        if (TakeFullPiece() is { } full)
            yield return full;
    }

    private IEnumerable<string> Write(Place node, DocumentReader after)
    {
        var inherited = node.Kind == NodeKind.Element ? after.NamespacesInScope(node.Label, node.Path) : [];
        using var reader = new NodeStreamReader(new NodeWalker(after.Version, node.Label, node.Path), inherited);
        while (reader.Read())
        {
            string characters = WriteMarkup(reader);
            int start = 0;
            do
            {
                int length = Math.Min(PieceLength, characters.Length - start);
                if (length > 0 && char.IsHighSurrogate(characters[start + length - 1]))
                    length++;
                WriteEscaped(characters.AsSpan(start, length), SpecialInText);
                start += length;
                if (TakeFullPiece() is { } full)
                    yield return full;
            }
            while (start < characters.Length);
        }
    }

    private string? TakeFullPiece()
    {
        if (_text.Length < PieceLength)
            return null;
        string piece = _text.ToString();
        _text.Clear();
        return piece;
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
            WriteAttribute(NameOf(element), element.Value);
        element.MoveToElement();
        _text.Append(element.IsEmptyElement ? " />" : ">");
        if (element.IsEmptyElement)
            Close();
    }

    private void WriteAttribute((string Prefix, string Local) name, string value)
    {
        _text.Append(' ');
        WriteName(name);
        _text.Append("=\"");
        WriteEscaped(value, SpecialInAttribute);
        _text.Append('"');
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
