namespace ActorXml;

/// <summary>The store has no document of the name that was asked for.</summary>
public sealed class DocumentNotFoundException : ActorXmlException
{
    internal DocumentNotFoundException(string document, string message)
        : base(message) => Document = document;

    /// <summary>The name that was asked for.</summary>
    public string Document { get; }
}
