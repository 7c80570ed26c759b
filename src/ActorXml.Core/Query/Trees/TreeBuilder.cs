using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>
/// Builds one <see cref="MemoryTree"/> in document order. It merges adjacent text, drops empty text, and holds back each
/// start tag until it is complete, so that it can add the namespace declarations that its names need.
/// </summary>
internal sealed class TreeBuilder
{
    private const int FewAttributes = 16;

    private readonly MemoryTree _tree = new();
    private OrderedDictionary<string, string>? _declarations;
    private List<(QName Name, string Value)>? _attributes;
    private HashSet<(string Uri, string Local)>? _namesOfWideTag;
    private DeclaredPrefixes? _scope;
    private QName? _tag;
    private string? _text;
    private StringBuilder? _longText;
    private MemoryNode? _open;
    private int _depth;

    /// <summary>The length so far of the text node that is being added to.</summary>
    public int OpenTextLength => _longText?.Length ?? _text?.Length ?? 0;

    /// <summary>Null if nothing was added.</summary>
    public MemoryNode? Finish()
    {
        CloseTo(0);
        Flush();
        _tree.Finish();
        return _tree.Count > 0 ? _tree[0] : null;
    }

    public static MemoryNode? Build(Fragment content, bool asDocument)
    {
        var builder = new TreeBuilder();
        if (asDocument)
            builder.OpenDocument();
        builder.Add(content);
        return builder.Finish();
    }

    public void OpenDocument()
    {
        _open = _tree.Append(null, NodeKind.Document, QName.None, "");
        _depth++;
    }

    public void OpenElement(QName name)
    {
        Flush();
        _tag = name;
        _depth++;
    }

    public void Close()
    {
        Flush();
        _open!.End = _tree.Count;
        _open = _open.Parent;
        _scope?.Leave(_depth);
        _depth--;
    }

    /// <summary>Adds any node but a document. An element stays open.</summary>
    public void Add(NodeKind kind, QName name, string value)
    {
        switch (kind)
        {
            case NodeKind.Element:
                OpenElement(name);
                break;
            case NodeKind.Text:
                AddText(value);
                break;
            case NodeKind.Attribute or NodeKind.Namespace when _tag is null || _text is not null:
                throw _tag is null && _open is { Kind: NodeKind.Document }
                    ? new QueryException(ErrorCodes.Type, "A document cannot have attributes.")
                    : new QueryException("XQTY0024", $"The attribute '{name}' comes after other content of its element.");
            case NodeKind.Attribute:
                AddAttribute(name, value);
                break;
            case NodeKind.Namespace:
                if (name.Local != "xml" && Declared(name.Local) is null)
                    (_declarations ??= []).Add(name.Local, value);
                break;
            case NodeKind.Comment or NodeKind.ProcessingInstruction:
                Flush();
                Append(kind, name, value);
                break;
        }
    }

    public void AddText(string text)
    {
        if (text.Length == 0)
            return;
        if (_text is null)
            _text = text;
        else
            (_longText ??= new StringBuilder(_text)).Append(text);
    }

    public void Add(Fragment content)
    {
        int outer = _depth;
        foreach (var (depth, data) in content.Nodes)
        {
            CloseTo(outer + depth);
            Add(data.Kind, data.Name, data.Value);
        }

        CloseTo(outer);
    }

    /// <summary>Copies a node with all the namespaces in its scope. A document gives its children.</summary>
    public void Copy(Node node)
    {
        var kind = node.Kind;
        if (!kind.HasChildren())
        {
            Add(kind, kind is NodeKind.Text or NodeKind.Comment ? QName.None : node.Name, node.StringValue);
            return;
        }

        int outer = _depth;
        bool inherits = kind == NodeKind.Element;
        if (node is MemoryNode memory)
        {
            int skipped = inherits ? 0 : 1;
            for (int i = memory.Index + skipped; i < memory.End; i++)
            {
                var next = memory.Tree[i];
                AddCopied(next.Depth - memory.Depth - skipped, next.Kind, next.Name, next.Value);
            }
        }
        else
        {
            for (var stream = node.Read(); stream.Read();)
                AddCopied(stream.Depth, stream.Kind, stream.Name, Encoding.UTF8.GetString(stream.Utf8Value));
        }

        CloseTo(outer);

        void AddCopied(int depth, NodeKind copied, QName name, string value)
        {
            CloseTo(outer + depth);
            Add(copied, name, value);
            if (inherits && node.NamespacesInScope() is { Count: > 0 } inScope)
            {
                foreach (var (prefix, uri) in inScope)
                    Add(NodeKind.Namespace, new QName(prefix), uri);
            }

            inherits = false;
        }
    }

    private void CloseTo(int depth)
    {
        while (_depth > depth)
            Close();
    }

    private void AddAttribute(QName name, string value)
    {
        _attributes ??= [];
        if (IsRepeated(name))
            throw new QueryException("XQDY0025", $"The element <{_tag}> would have the attribute '{name}' twice.");
        _attributes.Add((name, value));
    }

    private bool IsRepeated(QName attribute)
    {
        if (_attributes!.Count >= FewAttributes)
            return !(_namesOfWideTag ??= [.. _attributes.Select(other => (other.Name.Uri, other.Name.Local))]).Add((attribute.Uri, attribute.Local));
        foreach (var other in _attributes)
        {
            if (other.Name.Matches(attribute))
                return true;
        }

        return false;
    }

    private MemoryNode Append(NodeKind kind, QName name, string value) => _tree.Append(_open, kind, name, value);

    private void Flush()
    {
        if (_tag is not null)
            WriteTag(_tag);
        if (_text is not null)
            Append(NodeKind.Text, QName.None, _longText?.ToString() ?? _text);
        (_tag, _text, _longText) = (null, null, null);
    }

    private void WriteTag(QName name)
    {
        if (name.Uri.Length == 0 && Declared("") is { Length: > 0 })
            _declarations!.Remove("");
        if (name.Uri.Length > 0 || _scope is not null)
            name = Bind(name, isElement: true);
        for (int i = 0; i < _attributes?.Count; i++)
        {
            if (_attributes[i].Name.Uri.Length > 0)
                _attributes[i] = (Bind(_attributes[i].Name, isElement: false), _attributes[i].Value);
        }

        _open = Append(NodeKind.Element, name, "");
        for (int i = 0; i < _declarations?.Count; i++)
        {
            var (prefix, uri) = _declarations.GetAt(i);
            if (((_scope ??= new DeclaredPrefixes()).UriOf(prefix) ?? "") == uri)
                continue;
            _scope.Declare(_depth, prefix, uri);
            Append(NodeKind.Namespace, new QName(prefix), uri);
        }

        for (int i = 0; i < _attributes?.Count; i++)
            Append(NodeKind.Attribute, _attributes[i].Name, _attributes[i].Value);
        _declarations?.Clear();
        _attributes?.Clear();
        _namesOfWideTag = null;
    }

    private string? Declared(string prefix) => _declarations?.GetValueOrDefault(prefix);

    /// <summary>Claims the name's prefix for its namespace in the open tag, or another prefix if that one is taken.</summary>
    private QName Bind(QName name, bool isElement)
    {
        if (name.Uri == QName.XmlUri)
            return name with { Prefix = "xml" };

        string prefix = name.Prefix;
        for (int attempt = 1; (!isElement && prefix.Length == 0) || (Declared(prefix) is { } uri && uri != name.Uri); attempt++)
            prefix = $"ns{attempt}";
        if (Declared(prefix) is null)
            (_declarations ??= []).Add(prefix, name.Uri);
        return prefix == name.Prefix ? name : name with { Prefix = prefix };
    }
}
