using System.Xml.Linq;

namespace ActorXml;

/// <summary>How a document is imported.</summary>
public sealed record ImportOptions
{
    /// <summary>Replaces a document of the same name instead of refusing.</summary>
    public bool Replace { get; init; }

    /// <summary>Lets authors work on the document with <see cref="XmlStore.CooperateAsync"/>.</summary>
    public bool Cooperative { get; init; }

    /// <summary>For cooperative work, the elements under which order does not matter, so that inserts there do not conflict.</summary>
    public IReadOnlyList<XName> UnorderedParents { get; init; } = [];

    /// <summary>Folders from which DTD and entity files may be read, besides the imported file's own.</summary>
    public IReadOnlyList<string> AllowedFolders { get; init; } = [];
}
