namespace ActorXml;

/// <summary>An import was refused, because its name is taken and it was not told to replace.</summary>
public sealed class DocumentExistsException : ActorXmlException
{
    internal DocumentExistsException(string name, string message)
        : base(message) => Name = name;

    /// <summary>The name that is taken.</summary>
    public string Name { get; }
}
