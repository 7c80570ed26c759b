using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>The namespace declarations of the open elements, during a walk in document order.</summary>
internal sealed class DeclaredPrefixes
{
    private readonly List<(int Depth, string Prefix, string Uri)> _declarations = [];

    public void Declare(int depth, string prefix, string uri) => _declarations.Add((depth, prefix, uri));

    /// <summary>Forgets what the elements at this depth and below declared.</summary>
    public void Leave(int depth)
    {
        while (_declarations.Count > 0 && _declarations[^1].Depth >= depth)
            _declarations.RemoveAt(_declarations.Count - 1);
    }

    /// <summary>Null if the prefix is not declared.</summary>
    public string? UriOf(string prefix)
    {
        for (int i = _declarations.Count - 1; i >= 0; i--)
        {
            if (_declarations[i].Prefix == prefix)
                return _declarations[i].Uri;
        }

        return prefix == "xml" ? QName.XmlUri : null;
    }

    /// <summary>The nearest prefix that stands for the namespace.</summary>
    public string? PrefixOf(string uri, bool allowsDefault)
    {
        if (allowsDefault && UriOf("") == uri)
            return "";
        for (int i = _declarations.Count - 1; i >= 0; i--)
        {
            var (_, prefix, declared) = _declarations[i];
            if (declared == uri && prefix.Length > 0 && UriOf(prefix) == uri)
                return prefix;
        }

        return uri == QName.XmlUri ? "xml" : null;
    }
}
