using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>How surely an attribute or a child identifies its element, the surest first.</summary>
internal enum KeyRank
{
    /// <summary>It is seldom changed, so another value means another element.</summary>
    Id,

    Key,

    Name,

    /// <summary>Its name says nothing. It counts only where its values tell the siblings apart.</summary>
    Other,
}

/// <summary>The names that people give to keys.</summary>
internal static class KeyNames
{
    public static KeyRank RankOf(NodeKind kind, QName name) => kind is not (NodeKind.Attribute or NodeKind.Element) ? KeyRank.Other : name.Local.ToUpperInvariant() switch
    {
        "ID" or "UUID" or "GUID" => KeyRank.Id,
        "KEY" or "SKU" or "ISBN" or "ARTIFACTID" => KeyRank.Key,
        "INCLUDE" or "UPDATE" or "REMOVE" or "CODE" when kind == NodeKind.Attribute => KeyRank.Key,
        "NAME" => KeyRank.Name,
        _ => KeyRank.Other,
    };

    /// <summary>The same, with what the DTD declares.</summary>
    public static KeyRank RankOf(DocumentFormat format, QName element, NodeKind kind, QName field, KeyRank byName) =>
        kind == NodeKind.Attribute && format.Doctype.Length > 0 && format.IsDeclaredId(element, field) ? KeyRank.Id : byName;
}
