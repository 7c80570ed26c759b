using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.History;
using ActorXml.Core.Transactions;
using ActorXml.Embedded;
using ActorXml.Journal;

namespace ActorXml.Cluster;

/// <summary>What brings another node's copy of a document to a version: all of it, or the edits since, or nothing if it is there already.</summary>
internal sealed record DocumentUpdate(string Name, long Version, byte[]? Whole, byte[]? Edits)
{
    /// <summary>Applying an edit costs about as much as copying this many records.</summary>
    private const int RecordsPerEdit = 32;

    /// <param name="engine">The partition's engine, with the document's state pinned.</param>
    /// <param name="name">The document's name.</param>
    /// <param name="document">A durable version.</param>
    /// <param name="known">The version of the copy, or 0 if there is none.</param>
    public static DocumentUpdate Of(Engine engine, string name, StoredDocument document, long known) =>
        known == document.Version ? new(name, known, null, null)
        : EditsSince(engine, document, known) is { } edits ? new(name, document.Version, null, edits)
        : new(name, document.Version, DocumentCopy.Encode(document.Content), null);

    public DocumentVersion ApplyTo(DocumentVersion? known)
    {
        if (Edits is null)
            return Whole is null ? known! : DocumentCopy.Decode(Whole);
        var applier = new EditApplier();
        for (var reader = new ByteReader(Edits); !reader.AtEnd;)
            known = applier.Apply(known!, EditCodec.Read(ref reader));
        return known!;
    }

    /// <summary>Null if the history does not lead from that version to this, or if a whole copy is cheaper.</summary>
    private static byte[]? EditsSince(Engine engine, StoredDocument document, long version)
    {
        var edits = new ByteWriter();
        long budget = document.Content.Nodes.Root.Count / RecordsPerEdit;
        foreach (var entry in version == 0 ? [] : engine.Storage.EntriesOf(document.Id, EntryStream.History).After(version).Select(HistoryEntry.Decode))
        {
            if (entry.Previous != version || entry.Kind == XmlChangeKind.Import || (budget -= entry.Edits.Count) < 0)
                break;
            EditCodec.Write(edits, entry.Edits);
            if ((version = entry.Version) == document.Version)
                return edits.ToArray();
        }

        return null;
    }
}
