namespace ActorXml;

/// <summary>How a document is imported.</summary>
public sealed record ImportOptions
{
    /// <summary>Replaces a document of the same name instead of refusing.</summary>
    public bool Replace { get; init; }

    /// <summary>Folders from which DTD and entity files may be read, besides the imported file's own.</summary>
    public IReadOnlyList<string> AllowedFolders { get; init; } = [];
}
