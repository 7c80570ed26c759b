using ActorXml.Core.Documents;

namespace ActorXml.Core.History;

/// <summary>One operation of an RFC 5261 patch. Its content is a value, or nodes of the later version, or nothing.</summary>
internal sealed record PatchOperation(string Verb, string Selector)
{
    /// <summary>Those after the selector.</summary>
    public IReadOnlyList<(string Name, string Value)> Attributes { get; init; } = [];

    public string? Value { get; init; }

    public IReadOnlyList<Place> Nodes { get; init; } = [];
}
