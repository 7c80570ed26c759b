namespace ActorXml.Core.Documents;

/// <summary>The namespace declarations in scope during a walk through a stream of nodes.</summary>
internal sealed class NamespaceScopes
{
    private readonly Dictionary<string, string?> _uris = new() { [""] = "", ["xml"] = QName.XmlUri, ["xmlns"] = QName.XmlnsUri };
    private readonly Stack<(int Depth, string Prefix, string? Before)> _declared = new();
    private readonly HashSet<(int Depth, string Prefix)> _declaredAt = [];
    private int _depth;

    /// <summary>Prefix and URI, the predefined ones included.</summary>
    public IEnumerable<(string Prefix, string Uri)> InScope => _uris.Where(pair => pair.Value is { Length: > 0 }).Select(pair => (pair.Key, pair.Value!));

    public string? UriOf(string prefix) => _uris.GetValueOrDefault(prefix);

    public bool IsDeclaredInnermost(string prefix) => _declaredAt.Contains((_depth, prefix));

    public void Enter() => _depth++;

    public void Declare(string prefix, string uri)
    {
        _declared.Push((_depth, prefix, UriOf(prefix)));
        _declaredAt.Add((_depth, prefix));
        _uris[prefix] = uri;
    }

    public void Leave()
    {
        for (; _declared.TryPeek(out var last) && last.Depth == _depth; _declared.Pop())
        {
            _uris[last.Prefix] = last.Before;
            _declaredAt.Remove((_depth, last.Prefix));
        }

        _depth--;
    }
}
