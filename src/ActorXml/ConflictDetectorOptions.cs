namespace ActorXml;

/// <summary>How a <see cref="ConflictDetector"/> reads its DTD and judges.</summary>
public sealed record ConflictDetectorOptions
{
    /// <summary>The root element's name. Null means any element that no other element's content model names.</summary>
    public string? Root { get; init; }

    /// <summary>
    /// Calls an update free of a delete that is sure to remove everything that the update changes. The document ends the
    /// same in either order, though the update may find nothing to change.
    /// </summary>
    public bool ConservativeDelete { get; init; }

    /// <summary>Bounds on the DTD and on expressions.</summary>
    public XmlLimits Limits { get; init; } = XmlLimits.Default;
}
