namespace ActorXml.Core.Documents;

/// <param name="SourceName">What messages call the input.</param>
/// <param name="Limits">The bounds on the input.</param>
internal sealed record ParseOptions(string SourceName, XmlLimits Limits)
{
    /// <summary>Where DTD and entity files come from. If null, none is read.</summary>
    public IExternalFiles? Files { get; init; }

    public CancellationToken Cancellation { get; init; }
}
