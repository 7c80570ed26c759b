namespace ActorXml.Core.Schema;

internal enum DtdAttributeType
{
    CData,
    Id,
    IdRef,
    IdRefs,
    Entity,
    Entities,
    NmToken,
    NmTokens,
    Notation,
    Enumeration,
}

internal enum DtdPresence
{
    Implied,
    Required,
    Fixed,
    Defaulted,
}

/// <param name="Name">As written, prefix included.</param>
/// <param name="Type">The declared type.</param>
/// <param name="Choices">The values of an enumeration or the names of a notation type; otherwise empty.</param>
/// <param name="Presence">What holds where the attribute is not written.</param>
/// <param name="DefaultValue">The fixed or default value, normalised for the type.</param>
internal sealed record DtdAttribute(string Name, DtdAttributeType Type, IReadOnlyList<string> Choices, DtdPresence Presence, string? DefaultValue);
