namespace ActorXml;

/// <summary>An import or a rename was refused, because the name is taken.</summary>
public sealed class DocumentExistsException : ActorXmlException
{
    internal DocumentExistsException(string document, string message)
        : base(message) => Document = document;

    /// <summary>The name that is taken.</summary>
    public string Document { get; }
}
