namespace ActorXml.Core.Schema;

/// <param name="Name">Without <c>&amp;</c> or <c>%</c>.</param>
/// <param name="Value">The replacement text, or null if the entity is external.</param>
internal sealed record DtdEntity(string Name, string? Value)
{
    public string? PublicId { get; init; }

    public string? SystemId { get; init; }

    /// <summary>Set if the entity is unparsed.</summary>
    public string? Notation { get; init; }

    /// <summary>The file that holds the declaration, to which the system identifier is relative. Null for the document.</summary>
    public string? DeclaredIn { get; init; }

    public bool IsDeclaredExternally => DeclaredIn is not null;
}

internal sealed record DtdNotation(string Name, string? PublicId, string? SystemId);
