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
}
