namespace ActorXml.Core.Documents;

/// <param name="SourceName">What messages call the input.</param>
/// <param name="Limits">The bounds on the input.</param>
internal sealed record ParseOptions(string SourceName, XmlLimits Limits)
{
    /// <summary>Where DTD and entity files come from. If null, none is read.</summary>
    public IExternalFiles? Files { get; init; }

    /// <summary>The style to spell by, so that the nodes compare with another document's. Only line ends may differ from it.</summary>
    public TextStyle? Style { get; init; }

    /// <summary>Whether a reference to an entity whose file or declaration is out of reach stands for itself, instead of being refused.</summary>
    public bool KeepsUnreadEntities { get; init; }

    public CancellationToken Cancellation { get; init; }
}
