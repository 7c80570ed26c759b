using System.Buffers;
using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Writes a whole document as Canonical XML 1.0 with comments.</summary>
internal sealed class CanonicalWriter(TextOutput output)
{
    private static readonly SearchValues<char> EscapedInText = SearchValues.Create("&<>\r");
    private static readonly SearchValues<char> EscapedInAttributes = SearchValues.Create("&<\"\t\n\r");

    private readonly Utf16Buffer _buffer = new();
    private readonly Stack<QName> _open = new();
    private readonly NamespaceScopes _scopes = new();
    private readonly List<NodeData> _inTag = [];
    private bool _inStartTag;
    private bool _afterRoot;

    public void Write(INodeStream nodes)
    {
        while (nodes.Read())
        {
            if (nodes.Kind.IsInTag())
            {
                _inTag.Add(new NodeData(nodes.Kind, nodes.Name, Encoding.UTF8.GetString(nodes.Utf8Value)));
            }
            else if (nodes.Kind != NodeKind.Trivia)
            {
                CloseDownTo(nodes.Depth);
                WriteChild(nodes.Kind, nodes.Name, _buffer.Decode(nodes.Utf8Value));
            }
        }

        CloseDownTo(0);
        output.Finish();
    }

    // The order of code points, which differs from that of UTF-16 units only where a surrogate meets U+E000 or above.
    private static int Compare(string left, string right)
    {
        int same = left.AsSpan().CommonPrefixLength(right);
        return Rank(left).CompareTo(Rank(right));

        int Rank(string text) => same == text.Length ? -1 : char.IsSurrogate(text[same]) ? text[same] + 0x10000 : text[same];
    }

    private static int Compare(NodeData left, NodeData right) =>
        left.Kind != right.Kind ? (left.Kind == NodeKind.Namespace ? -1 : 1)
        : left.Name.Uri != right.Name.Uri ? Compare(left.Name.Uri, right.Name.Uri)
        : Compare(left.Name.Local, right.Name.Local);

    private void WriteChild(NodeKind kind, QName name, ReadOnlySpan<char> value)
    {
        if (kind == NodeKind.Element)
        {
            output.Write('<');
            output.Write(name);
            _open.Push(name);
            _inStartTag = _afterRoot = true;
        }
        else if (kind == NodeKind.Text)
        {
            WriteEscaped(value, EscapedInText);
        }
        else
        {
            output.Write(_open.Count == 0 && _afterRoot ? "\n" : "");
            output.Write(kind == NodeKind.Comment ? "<!--" : value.IsEmpty ? $"<?{name}" : $"<?{name} ");
            output.Write(value);
            output.Write(kind == NodeKind.Comment ? "-->" : "?>");
            output.Write(_afterRoot ? "" : "\n");
        }
    }

    private void CloseDownTo(int depth)
    {
        if (_inStartTag)
            EndStartTag();
        while (_open.Count > depth)
        {
            output.Write("</");
            output.Write(_open.Pop());
            output.Write('>');
            _scopes.Leave();
        }
    }

    private void EndStartTag()
    {
        _scopes.Enter();
        _inTag.Sort(Compare);
        foreach (var (kind, name, value, _) in _inTag)
        {
            if (kind == NodeKind.Namespace)
            {
                if (_scopes.UriOf(name.Local) == value)
                    continue;
                _scopes.Declare(name.Local, value);
                output.Write(name.Local.Length == 0 ? " xmlns" : " xmlns:");
            }
            else
            {
                output.Write(' ');
            }

            output.Write(name);
            output.Write("=\"");
            WriteEscaped(value, EscapedInAttributes);
            output.Write('"');
        }

        output.Write('>');
        _inTag.Clear();
        _inStartTag = false;
    }

    private void WriteEscaped(ReadOnlySpan<char> text, SearchValues<char> escaped)
    {
        for (; text.IndexOfAny(escaped) is >= 0 and var at; text = text[(at + 1)..])
        {
            output.Write(text[..at]);
            output.Write(text[at] switch { '&' => "&amp;", '<' => "&lt;", '>' => "&gt;", '"' => "&quot;", '\t' => "&#x9;", '\n' => "&#xA;", _ => "&#xD;" });
        }

        output.Write(text);
    }
}
