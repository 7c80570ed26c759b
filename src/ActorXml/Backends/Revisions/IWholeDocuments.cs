using ActorXml.Core.Documents;
using ActorXml.Core.History;
using ActorXml.Core.Transactions;

namespace ActorXml;

/// <summary>What a document that is being renamed brings along.</summary>
/// <param name="Name">Its old name.</param>
/// <param name="Version">Its last version under that.</param>
/// <param name="IsForeign">Whether that name is in another partition.</param>
/// <param name="History">Its history up to that version.</param>
internal sealed record FormerDocument(string Name, long Version, bool IsForeign, HistoryCopy History)
{
    public HistoryMarks MarksAfter(HistoryMarks marks) => marks with { ForeignUpTo = IsForeign ? Version : marks.ForeignUpTo, Names = [.. marks.Names, new(Name, Version)] };
}

/// <summary>A document that a transaction is to put under a name. It is an import unless it is renamed or has only another schema.</summary>
internal sealed record ArrivingDocument(DocumentVersion Content, bool Replaces, bool OnlyChangesSchema = false, FormerDocument? Former = null)
{
    public Succession? Succession => Former is not null ? new(XmlChangeKind.Rename, Former.Version) : OnlyChangesSchema ? new(XmlChangeKind.Schema) : null;
}

/// <summary>What a transaction can do with whole documents where it has their pages: embedded or in a cluster. A server does these things by itself.</summary>
internal interface IWholeDocuments
{
    /// <summary>Reads the whole document, with this transaction's changes.</summary>
    Task<DocumentVersion> ContentAsync(string name, CancellationToken cancellationToken);

    /// <summary>The transaction must have locked the document.</summary>
    Task<HistoryCopy> HistoryAsync(string name, CancellationToken cancellationToken);

    /// <summary>Throws if the name has passed from one document to another since a version. The transaction must have opened it.</summary>
    Task RequireSameDocumentAsync(string name, long version, CancellationToken cancellationToken);

    Task InstallAsync(string name, ArrivingDocument document, CancellationToken cancellationToken);

    /// <summary>Drops a document that it installs under another name.</summary>
    Task RenameAwayAsync(string name, string newName, CancellationToken cancellationToken);
}
