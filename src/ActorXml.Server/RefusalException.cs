namespace ActorXml.Server;

/// <summary>The server itself refuses a request, with this status.</summary>
internal sealed class RefusalException(int status, string message) : ActorXmlException(message)
{
    public int Status { get; } = status;

    /// <summary>A header that tells the caller what would be accepted.</summary>
    public (string Name, string Value)? Advice { get; init; }
}
