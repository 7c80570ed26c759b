namespace ActorXml;

/// <summary>An import was refused, because its name is taken and it was not told to replace.</summary>
public sealed class DocumentExistsException : ActorXmlException
{
    internal DocumentExistsException(string document, string message)
        : base(message) => Document = document;

    /// <summary>The name that is taken.</summary>
    public string Document { get; }
}
