namespace ActorXml;

/// <summary>An import or a commit would have left a document invalid against its schema. Nothing happened, and running it again would not help.</summary>
public sealed class InvalidDocumentException : ActorXmlException
{
    internal InvalidDocumentException(string document, string path, string rule)
        : base($"The document '{document}' is not valid at {path}: {rule}.") => (Document, Path, Rule) = (document, path, rule);

    /// <summary>The document's name.</summary>
    public string Document { get; }

    /// <summary>An XPath to the node that breaks the rule, with names as they are written.</summary>
    public string Path { get; }

    /// <summary>The rule that is broken, in words.</summary>
    public string Rule { get; }
}
