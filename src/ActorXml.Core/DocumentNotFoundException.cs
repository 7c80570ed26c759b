namespace ActorXml;

/// <summary>The store has no document of the name that was asked for.</summary>
public sealed class DocumentNotFoundException : ActorXmlException
{
    internal DocumentNotFoundException(string name, string message)
        : base(message) => Name = name;

    /// <summary>The name that was asked for.</summary>
    public string Name { get; }
}
