namespace ActorXml;

/// <summary>A version is older than the history that the store keeps.</summary>
public sealed class VersionGoneException : ActorXmlException
{
    internal VersionGoneException(string document, long version, long oldest)
        : base($"Version {version} of '{document}' is no longer kept. The oldest is {oldest}. History starts at a document's import, and HistoryVersions and HistoryBytes bound it.") =>
        OldestVersion = oldest;

    internal VersionGoneException(string message, long oldest)
        : base(message) => OldestVersion = oldest;

    /// <summary>The oldest version that can be read or watched from.</summary>
    public long OldestVersion { get; }
}
