using System.Xml.Linq;
using ActorXml.Core.Schema;

namespace ActorXml;

/// <summary>How a document is imported.</summary>
public sealed record ImportOptions
{
    /// <summary>Replaces a document of the same name instead of refusing. That keeps its history, but not its schema unless <see cref="Validate"/> is set.</summary>
    public bool Replace { get; init; }

    /// <summary>Lets authors work on the document with <see cref="XmlStore.CooperateAsync"/>.</summary>
    public bool Cooperative { get; init; }

    /// <summary>For cooperative work, the elements under which order does not matter, so that inserts there do not conflict.</summary>
    public IReadOnlyList<XName> UnorderedParents { get; init; } = [];

    /// <summary>
    /// The path of a DTD or XSD to bind the document to, in place of its own DTD. The store keeps it, with the files that it
    /// includes. It tells which attributes are IDs, and is enforced only with <see cref="Validate"/>.
    /// </summary>
    public string? Schema { get; init; }

    /// <summary>
    /// Refuses the import, and every later commit, that would leave the document invalid against <see cref="Schema"/> or,
    /// without one, against the schema that the replaced document was given, or else its own DTD. A refusal is an <see cref="InvalidDocumentException"/>.
    /// </summary>
    public bool Validate { get; init; }

    /// <summary>Folders from which DTD, entity and schema files may be read, besides the imported file's own and the schema's.</summary>
    public IReadOnlyList<string> AllowedFolders { get; init; } = [];

    /// <summary>Who imports it, for the history. In a transaction, that is the transaction's author.</summary>
    public string? Author { get; init; }

    internal TransactionOptions? Transaction => Author is null ? null : new() { Author = Author };

    /// <summary>The schema of the document that it replaces, once that has been looked up.</summary>
    internal SchemaBinding? ReplacedSchema { get; init; }

    /// <summary>Hears that the replaced document's schema is dropped. If null, the store's diagnostic log does.</summary>
    internal Action<string>? Warn { get; init; }

    /// <summary>Takes the place of the file system, for an import that a request asks for.</summary>
    internal SentFiles? Sent { get; init; }
}
