using System.Collections.Immutable;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>The prefixes in force at an element, and the choice of a prefix for a new name.</summary>
internal readonly struct NamespaceScope(IReadOnlyDictionary<string, string> bindings)
{
    public IReadOnlyDictionary<string, string> Bindings => bindings;

    /// <summary>The URI of a prefix; empty if it has none.</summary>
    public string this[string prefix] => prefix == "xml" ? QName.XmlUri : bindings.GetValueOrDefault(prefix, "");

    public static NodeData Declaration(string prefix, string uri)
    {
        bool reserved = prefix == "xmlns" || uri == QName.XmlnsUri || (prefix == "xml") != (uri == QName.XmlUri);
        return reserved || (prefix.Length > 0 && uri.Length == 0)
            ? throw new ActorXmlException($"XML does not allow the prefix '{prefix}' to stand for the namespace '{uri}'.")
            : new NodeData(NodeKind.Namespace, new QName(prefix), uri);
    }

    public NamespaceScope With(string prefix, string uri) => new(bindings.ToImmutableDictionary().SetItem(prefix, uri));

    /// <summary>False if no declaration at or above the element is of this prefix.</summary>
    public bool MayDeclare(string prefix) => prefix is "" or "xml" || bindings.ContainsKey(prefix);

    public bool Binds(QName name, NodeKind kind) =>
        kind == NodeKind.Attribute && name.Prefix.Length == 0 ? name.Uri.Length == 0 : this[name.Prefix] == name.Uri;

    /// <summary>
    /// The name with the prefix that it will be written with. The caller declares that prefix unless <see cref="Binds"/>
    /// says that it need not.
    /// </summary>
    /// <param name="name">The name, with the prefix that the user would like.</param>
    /// <param name="kind">Element or attribute.</param>
    /// <param name="mayRebind">Whether the name's own prefix, if taken, may be declared anew because nothing else here depends on it.</param>
    public QName Spell(QName name, NodeKind kind, bool mayRebind)
    {
        if (name.Uri == QName.XmlnsUri || (kind == NodeKind.Attribute && name is { Uri: "", Local: "xmlns" }))
            throw new ActorXmlException($"'{name}' is a namespace declaration, not a name. Give names their namespace, and the declarations are made for you.");
        if (name.Uri is "" or QName.XmlUri)
            return (name.Uri.Length == 0 ? "" : "xml") is var fixedPrefix && name.Prefix == fixedPrefix ? name : name with { Prefix = fixedPrefix };
        if (Binds(name, kind) || (name.Prefix is not ("" or "xml" or "xmlns") && (mayRebind || this[name.Prefix].Length == 0)))
            return name;
        if (kind == NodeKind.Element && this[""] == name.Uri)
            return name with { Prefix = "" };
        if (bindings.Where(bound => bound.Key.Length > 0 && bound.Value == name.Uri).Select(bound => bound.Key).Min(StringComparer.Ordinal) is { } known)
            return name with { Prefix = known };
        if (kind == NodeKind.Element && name.Prefix.Length == 0 && mayRebind)
            return name;
        for (int number = 1; ; number++)
        {
            if (!bindings.ContainsKey($"p{number}"))
                return name with { Prefix = $"p{number}" };
        }
    }
}
