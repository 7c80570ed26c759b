using System.Text;
using System.Xml;

namespace ActorXml.Core.Documents;

/// <summary>
/// Shows a stream of nodes, a document or any subtree, as an <see cref="XmlReader"/>. The stream is always one node ahead
/// of the reader, which is how an element's attributes and its end are known.
/// </summary>
internal sealed class NodeStreamReader(INodeStream nodes, IReadOnlyDictionary<string, string> inheritedNamespaces) : XmlReader, IXmlNamespaceResolver
{
    private static readonly Item Nothing = new(XmlNodeType.None, QName.None, "");

    private readonly NameTable _nameTable = new();
    private readonly Dictionary<QName, QName> _atomized = [];
    private readonly NamespaceScopes _scopes = new();
    private readonly Stack<OpenElement> _open = new();
    private readonly List<Item> _attributes = [];
    private ReadState _state = ReadState.Initial;
    private Item _node = Nothing;
    private int _depth;
    private bool _hasNext;
    private bool _isEmpty;

    // The attribute that the reader is on, or -1, and whether it has moved into that attribute's value.
    private int _attribute = -1;
    private bool _inValue;
    private int _valueOffset;

    public override XmlNodeType NodeType => Current.Type;

    public override string LocalName => Current.Name.Local;

    public override string Prefix => Current.Name.Prefix;

    public override string NamespaceURI => Current.Name.Uri;

    public override string Value => Current.Value;

    public override int Depth => _depth + (_attribute < 0 ? 0 : _inValue ? 2 : 1);

    public override string BaseURI => "";

    public override bool IsEmptyElement => NodeType == XmlNodeType.Element && _isEmpty;

    public override int AttributeCount => _attributes.Count;

    public override bool EOF => _state == ReadState.EndOfFile;

    public override ReadState ReadState => _state;

    public override XmlNameTable NameTable => _nameTable;

    public override XmlReaderSettings Settings => new() { Async = true, ConformanceLevel = ConformanceLevel.Auto };

    public override XmlSpace XmlSpace => _open.TryPeek(out var element) ? element.Space : XmlSpace.None;

    public override string XmlLang => _open.TryPeek(out var element) ? element.Language : "";

    public override bool CanReadValueChunk => true;

    private Item Current => _attribute < 0 ? _node : _inValue ? new Item(XmlNodeType.Text, QName.None, _attributes[_attribute].Value) : _attributes[_attribute];

    /// <summary>What it reads from, for whoever would rather copy the nodes than read them here.</summary>
    public (INodeStream Nodes, IReadOnlyDictionary<string, string> Namespaces) Source => (nodes, inheritedNamespaces);

    public override bool Read()
    {
        if (_state == ReadState.Initial)
        {
            _state = ReadState.Interactive;
            Advance();
        }

        if (_state != ReadState.Interactive)
            return false;
        MoveTo(-1);
        _attributes.Clear();
        if (_node.Type == XmlNodeType.EndElement || IsEmptyElement)
        {
            _open.Pop();
            _scopes.Leave();
        }

        _depth = _open.Count;
        if (_depth > (_hasNext ? nodes.Depth : 0))
        {
            _depth--;
            _node = new Item(XmlNodeType.EndElement, _open.Peek().Name, "");
        }
        else if (!_hasNext)
        {
            (_node, _state) = (Nothing, ReadState.EndOfFile);
        }
        else if (nodes.Kind == NodeKind.Element)
        {
            ReadElement();
        }
        else
        {
            _node = TakeLeaf();
        }

        return !EOF;
    }

    public override Task<bool> ReadAsync() => Task.FromResult(Read());

    public override Task<string> GetValueAsync() => Task.FromResult(Value);

    public override int ReadValueChunk(char[] buffer, int index, int count)
    {
        int length = Math.Min(count, Value.Length - _valueOffset);
        Value.CopyTo(_valueOffset, buffer, index, length);
        _valueOffset += length;
        return length;
    }

    public override Task<int> ReadValueChunkAsync(char[] buffer, int index, int count) => Task.FromResult(ReadValueChunk(buffer, index, count));

    public override void Close()
    {
        MoveTo(-1);
        _attributes.Clear();
        (_node, _state) = (Nothing, ReadState.Closed);
    }

    public override string GetAttribute(int i) => _attributes[i].Value;

    public override string? GetAttribute(string name) => IndexOf(name) is >= 0 and var i ? GetAttribute(i) : null;

    public override string? GetAttribute(string name, string? namespaceURI) => IndexOf(name, namespaceURI) is >= 0 and var i ? GetAttribute(i) : null;

    public override bool MoveToAttribute(string name) => IndexOf(name) is >= 0 and var i && MoveTo(i);

    public override bool MoveToAttribute(string name, string? ns) => IndexOf(name, ns) is >= 0 and var i && MoveTo(i);

    public override bool MoveToFirstAttribute() => _attributes.Count > 0 && MoveTo(0);

    public override bool MoveToNextAttribute() => _attribute + 1 < _attributes.Count && MoveTo(_attribute + 1);

    public override bool MoveToElement() => _attribute >= 0 && MoveTo(-1);

    public override bool ReadAttributeValue() => _attribute >= 0 && !_inValue && (_inValue = true);

    public override void ResolveEntity() => throw new InvalidOperationException("The reader is not on an entity reference: entities are always expanded.");

    public override string? LookupNamespace(string prefix) => _scopes.UriOf(prefix) is { } uri ? _nameTable.Add(uri) : null;

    public string? LookupPrefix(string namespaceName) => _scopes.InScope.FirstOrDefault(pair => pair.Uri == namespaceName).Prefix;

    public IDictionary<string, string> GetNamespacesInScope(XmlNamespaceScope scope) => _scopes.InScope
        .Where(pair => scope == XmlNamespaceScope.Local
            ? _scopes.IsDeclaredInnermost(pair.Prefix)
            : pair.Prefix != "xmlns" && (scope == XmlNamespaceScope.All || pair.Prefix != "xml"))
        .ToDictionary();

    private bool MoveTo(int attribute)
    {
        (_attribute, _inValue, _valueOffset) = (attribute, false, 0);
        return true;
    }

    private int IndexOf(string name) => _attributes.FindIndex(a => a.Name.ToString() == name);

    private int IndexOf(string local, string? uri) => _attributes.FindIndex(a => a.Name.Local == local && a.Name.Uri == (uri ?? ""));

    private void Advance()
    {
        do
            _hasNext = nodes.Read();
        while (_hasNext && nodes.Kind == NodeKind.Trivia);
    }

    private void ReadElement()
    {
        var element = new OpenElement(Atomize(nodes.Name), XmlSpace, XmlLang);
        bool paired = Spelling.Has(nodes.Spelling, SpellingOp.Paired);
        _scopes.Enter();
        for (Advance(); _hasNext && nodes.Kind.IsInTag();)
        {
            var attribute = TakeLeaf();
            _attributes.Add(attribute);
            element = (attribute.Name, attribute.Value) switch
            {
                ({ Uri: QName.XmlUri, Local: "space" }, "preserve") => element with { Space = XmlSpace.Preserve },
                ({ Uri: QName.XmlUri, Local: "space" }, "default") => element with { Space = XmlSpace.Default },
                ({ Uri: QName.XmlUri, Local: "lang" }, var language) => element with { Language = language },
                _ => element,
            };
        }

        if (_depth == 0)
        {
            foreach (var (prefix, uri) in inheritedNamespaces.Where(pair => !_scopes.IsDeclaredInnermost(pair.Key)))
                _attributes.Add(Declare(prefix, uri));
        }

        _isEmpty = !paired && !(_hasNext && nodes.Depth > _depth);
        _open.Push(element);
        _node = new Item(XmlNodeType.Element, element.Name, "");
    }

    private Item TakeLeaf()
    {
        string value = Encoding.UTF8.GetString(nodes.Utf8Value);
        var item = nodes.Kind switch
        {
            NodeKind.Namespace => Declare(nodes.Name.Local, value),
            NodeKind.Attribute => new Item(XmlNodeType.Attribute, Atomize(nodes.Name), value),
            NodeKind.ProcessingInstruction => new Item(XmlNodeType.ProcessingInstruction, Atomize(nodes.Name), value),
            NodeKind.Comment => new Item(XmlNodeType.Comment, QName.None, value),

            // White space in a CDATA section is meant, and a consumer that strips white space must not take it.
            _ when !XmlChars.IsWhiteSpace(value) || Spelling.Has(nodes.Spelling, SpellingOp.OpenCData) => new Item(XmlNodeType.Text, QName.None, value),
            _ => new Item(XmlSpace == XmlSpace.Preserve ? XmlNodeType.SignificantWhitespace : XmlNodeType.Whitespace, QName.None, value),
        };
        Advance();
        return item;
    }

    private Item Declare(string prefix, string uri)
    {
        _scopes.Declare(prefix, uri);
        var name = prefix.Length == 0 ? new QName("", "xmlns", QName.XmlnsUri) : new QName("xmlns", prefix, QName.XmlnsUri);
        return new Item(XmlNodeType.Attribute, Atomize(name), uri);
    }

    // Consumers compare names by reference with those of the name table.
    private QName Atomize(QName name) => _atomized.GetValueOrDefault(name)
        ?? (_atomized[name] = new QName(_nameTable.Add(name.Prefix), _nameTable.Add(name.Local), _nameTable.Add(name.Uri)));

    private readonly record struct Item(XmlNodeType Type, QName Name, string Value);

    private readonly record struct OpenElement(QName Name, XmlSpace Space, string Language);
}
