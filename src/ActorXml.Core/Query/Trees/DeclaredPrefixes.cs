using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>The namespace declarations of the open elements, during a walk in document order.</summary>
internal sealed class DeclaredPrefixes
{
    // Each with the URI that its prefix had before, if any.
    private readonly List<(int Depth, string Prefix, string Uri, string? Hidden)> _declarations = [];
    private readonly Dictionary<string, string?> _uris = [];

    public void Declare(int depth, string prefix, string uri)
    {
        _declarations.Add((depth, prefix, uri, _uris.GetValueOrDefault(prefix)));
        _uris[prefix] = uri;
    }

    /// <summary>Forgets what the elements at this depth and below declared.</summary>
    public void Leave(int depth)
    {
        for (; _declarations is [.., var last] && last.Depth >= depth; _declarations.RemoveAt(_declarations.Count - 1))
            _uris[last.Prefix] = last.Hidden;
    }

    /// <summary>Null if the prefix is not declared.</summary>
    public string? UriOf(string prefix) => _uris.GetValueOrDefault(prefix) ?? (prefix == "xml" ? QName.XmlUri : null);

    /// <summary>The nearest prefix that stands for the namespace.</summary>
    public string? PrefixOf(string uri, bool allowsDefault)
    {
        if (allowsDefault && UriOf("") == uri)
            return "";
        for (int i = _declarations.Count - 1; i >= 0; i--)
        {
            var (_, prefix, declared, _) = _declarations[i];
            if (declared == uri && prefix.Length > 0 && UriOf(prefix) == uri)
                return prefix;
        }

        return uri == QName.XmlUri ? "xml" : null;
    }
}
