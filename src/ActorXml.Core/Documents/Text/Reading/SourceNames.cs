namespace ActorXml.Core.Documents;

/// <summary>A prefix and the URI that it stands for at the parser's place, or null if none.</summary>
internal sealed class PrefixBinding
{
    public string? Uri { get; set; }
}

/// <summary>A name as the source writes it. There is one object for each, and it hands out one QName for each URI.</summary>
internal sealed class SourceName(string text, QName unresolved, PrefixBinding binding)
{
    private Dictionary<string, QName>? _byUri;
    private QName? _last;

    public string Text => text;

    /// <summary>Prefix and local name, without a URI.</summary>
    public QName Unresolved => unresolved;

    /// <summary>If an attribute of this name declares a namespace, the name of its node: the prefix.</summary>
    public QName? Declares { get; } = text == "xmlns" ? QName.None : unresolved.Prefix == "xmlns" ? new QName(unresolved.Local) : null;

    /// <summary>The DTD's rules for an element of this name.</summary>
    public ElementRules? Rules { get; init; }

    /// <summary>The number of the last tag that had an attribute of this name.</summary>
    public long LastTag { get; set; }

    /// <summary>Null if the prefix is not declared.</summary>
    public QName? Resolve()
    {
        if (binding.Uri is not { } uri)
            return null;
        if (uri.Length == 0)
            return unresolved;
        if (_last?.Uri != uri && !(_byUri ??= []).TryGetValue(uri, out _last))
            _byUri[uri] = _last = unresolved with { Uri = uri };
        return _last;
    }
}

/// <summary>The names met so far, and the namespace declarations in scope.</summary>
internal sealed class SourceNames
{
    private readonly Dictionary<string, SourceName>.AlternateLookup<ReadOnlySpan<char>> _names =
        new Dictionary<string, SourceName>().GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly Dictionary<string, PrefixBinding> _prefixes = new() { [""] = new() { Uri = "" }, ["xml"] = new() { Uri = QName.XmlUri } };
    private readonly Stack<(PrefixBinding Binding, string? Before)> _declared = new();
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> _uris = new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();
    private long _tags;

    public AttributeRules Rules { get; private set; } = AttributeRules.None;

    /// <summary>What to hand to <see cref="LeaveScope"/> to undo the declarations that follow.</summary>
    public int Scope => _declared.Count;

    /// <summary>Forgets the names so far, since the target of an instruction before the DOCTYPE may be an element's name too.</summary>
    public void Apply(AttributeRules rules)
    {
        Rules = rules;
        _names.Dictionary.Clear();
    }

    public long NextTag() => ++_tags;

    /// <summary>The name that the scanner has just read.</summary>
    public SourceName Of(ReadOnlySpan<char> name, Scanner scanner)
    {
        if (_names.TryGetValue(name, out var known))
            return known;
        if (!XmlChars.IsQName(name))
            throw scanner.Error($"'{Scanner.Excerpt(name)}' is not a name under XML namespaces, which allow one colon, between two names", -name.Length);

        string text = name.ToString();
        int colon = text.IndexOf(':');
        var unresolved = colon < 0 ? new QName(text) : new QName(text[..colon], text[(colon + 1)..], "");
        return _names.Dictionary[text] = new SourceName(text, unresolved, BindingOf(unresolved.Prefix)) { Rules = Rules.Of(unresolved) };
    }

    public void Declare(string prefix, ReadOnlySpan<char> uri, Scanner scanner)
    {
        if (!_uris.TryGetValue(uri, out string? shared))
            _uris.Set.Add(shared = uri.ToString());
        if (NodeRules.OfBinding(prefix, shared) is { } fault)
            throw scanner.Error(fault, -1);
        var binding = BindingOf(prefix);
        _declared.Push((binding, binding.Uri));
        binding.Uri = shared;
    }

    public void LeaveScope(int scope)
    {
        while (_declared.Count > scope)
        {
            var (binding, before) = _declared.Pop();
            binding.Uri = before;
        }
    }

    private PrefixBinding BindingOf(string prefix) => _prefixes.GetValueOrDefault(prefix) ?? (_prefixes[prefix] = new PrefixBinding());
}
