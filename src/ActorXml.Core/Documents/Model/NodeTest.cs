namespace ActorXml.Core.Documents;

/// <summary>Which nodes a step keeps. A part that is null matches anything.</summary>
internal sealed record NodeTest(NodeKind? Kind = null, string? Uri = null, string? Local = null)
{
    public static readonly NodeTest Any = new();

    /// <summary>Whether it asks for elements by their local name, as the element index files them.</summary>
    public bool IsOfElementName => Kind == NodeKind.Element && Local is not null;

    public bool Matches(NodeKind kind, QName name) =>
        (Kind is null || Kind == kind) && (Local is null || Local == name.Local) && (Uri is null || Uri == name.Uri);
}
