using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

internal static class DefaultAttribute
{
    /// <summary>An attribute that the DTD supplies, with its prefix resolved where it will stand. Null for a namespace declaration.</summary>
    public static NodeData? Resolve(in NodeData supplied, NamespaceScope scope)
    {
        if (supplied.Kind != NodeKind.Attribute)
            return null;
        if (supplied.Name.Prefix.Length == 0)
            return supplied;
        return scope[supplied.Name.Prefix] is { Length: > 0 } uri
            ? supplied with { Name = supplied.Name with { Uri = uri } }
            : throw new ActorXmlException($"The DTD gives this element the attribute '{supplied.Name}', but the prefix '{supplied.Name.Prefix}' is not declared there.");
    }

    /// <summary>
    /// Whether an attribute with a default's expanded name must take on the default's prefix. A DTD knows only prefixes, so
    /// it would supply the default beside one that is written otherwise, and the export would have the attribute twice.
    /// </summary>
    public static bool NeedsPrefixOf(QName supplied, QName own, IReadOnlyList<NodeData> defaults)
    {
        if (own.Prefix == supplied.Prefix)
            return false;
        return defaults.Any(other => other.Kind == NodeKind.Attribute && other.Name.Prefix == own.Prefix && other.Name.Local == own.Local)
            ? throw new ActorXmlException($"The DTD gives this element both '{own}' and '{supplied}', which would be one attribute there.")
            : true;
    }
}
