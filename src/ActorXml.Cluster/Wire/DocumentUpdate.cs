using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.History;
using ActorXml.Core.Transactions;
using ActorXml.Embedded;

namespace ActorXml.Cluster;

/// <summary>
/// What brings another node's copy of a document to a version: the segments that come before it, which are all of the document,
/// or else the edits since, or nothing if the copy is there already.
/// </summary>
internal sealed record DocumentUpdate(string Name, long Version, byte[]? Edits)
{
    /// <summary>Stands for the version of what only one transaction sees, of which no copy may be kept.</summary>
    public const long NotDurable = -1;

    /// <summary>Applying an edit costs about as much as copying this many records.</summary>
    private const int RecordsPerEdit = 32;

    /// <summary>At worst each edit changes pages of its own, which then stay in memory. So much of the memory budget allows one edit.</summary>
    private const int BudgetPerEdit = 64 * 1024;

    /// <summary>The edits travel in one piece.</summary>
    private const int MaxEditBytes = 4 * Batch.TargetSize;

    /// <summary>About as many bytes as it takes on the wire.</summary>
    public int Size => Name.Length + sizeof(long) + (Edits?.Length ?? 0);

    /// <param name="engine">The partition's engine, with the document's state pinned.</param>
    /// <param name="name">The document's name.</param>
    /// <param name="document">A durable version.</param>
    /// <param name="known">The version of the copy, or 0 if there is none.</param>
    public static IEnumerable<object> PartsOf(Engine engine, string name, StoredDocument document, long known) =>
        From(engine, name, document, known) is { } update ? [update] : PartsOfWhole(name, document.Version, document.Content);

    /// <summary>Null if the document has to be sent whole.</summary>
    public static DocumentUpdate? From(Engine engine, string name, StoredDocument document, long known) =>
        known == document.Version ? new(name, known, null) : EditsSince(engine, name, document, known) is { } edits ? new(name, document.Version, edits) : null;

    /// <summary>The pages must stay readable until the last part has been taken.</summary>
    public static IEnumerable<object> PartsOfWhole(string name, long version, DocumentVersion content) =>
        DocumentCopy.SegmentsOf(content).Append<object>(new DocumentUpdate(name, version, null));

    public DocumentVersion ApplyTo(DocumentVersion known)
    {
        var applier = new EditApplier();
        for (var reader = new ByteReader(Edits); !reader.AtEnd;)
            known = applier.Apply(known, EditCodec.Read(ref reader));
        return known;
    }

    /// <summary>Null if the history does not lead from that version to this, or if a whole copy is cheaper.</summary>
    private static byte[]? EditsSince(Engine engine, string name, StoredDocument document, long version)
    {
        var edits = new ByteWriter();
        long budget = Math.Min(document.Content.Nodes.Root.Count / RecordsPerEdit, engine.Options.MemoryBudget / BudgetPerEdit);
        foreach (var entry in version == 0 ? [] : engine.Storage.Histories.Of(name, document).Entries.After(version).Select(HistoryEntry.Decode))
        {
            if (entry.Previous != version || entry.Edits.Count == 0 || (budget -= entry.Edits.Count) < 0)
                break;
            EditCodec.Write(edits, entry.Edits);
            if (edits.Length > MaxEditBytes)
                break;
            if ((version = entry.Version) == document.Version)
                return edits.ToArray();
        }

        return null;
    }
}
