namespace ActorXml;

/// <summary>A version is older than the history that the store keeps.</summary>
public sealed class VersionGoneException : ActorXmlException
{
    internal VersionGoneException(string document, long version, long oldest)
        : base($"Version {version} of '{document}' is no longer kept. The oldest is {oldest}. History starts at a document's first import, and its bounds say how much is kept.") =>
        OldestVersion = oldest;

    internal VersionGoneException(string message, long oldest)
        : base(message) => OldestVersion = oldest;

    /// <summary>Whether nothing was trimmed, and the document just did not exist yet.</summary>
    public bool IsBeforeImport { get; internal init; }

    /// <summary>The oldest version that can be read or watched from.</summary>
    public long OldestVersion { get; }
}
