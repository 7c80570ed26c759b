using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Transactions;

/// <summary>
/// Edits on their way into a <see cref="WriteSet"/>. They take the place of whatever it holds from that position on, which
/// is how an operation that had to run again takes back its first try.
/// </summary>
internal readonly record struct EditBatch(int Position, IReadOnlyList<Edit> Edits);

/// <summary>What a commit says of one document: its fate, and the last edits, which needed no claim and so no message before.</summary>
internal readonly record struct FinalChange(string Name, bool Drops, StoredDocument? Creates, EditBatch Edits, List<Access> Writes, string? Author, string? RenamedTo = null);

/// <summary>The edits that a transaction has been granted, for each document in order.</summary>
internal sealed class WriteSet
{
    private Dictionary<string, List<Edit>>? _edits;

    public List<Edit> Add(string document, EditBatch batch)
    {
        var edits = CollectionsMarshal.GetValueRefOrAddDefault(_edits ??= [], document, out _) ??= [];
        edits.RemoveRange(batch.Position, edits.Count - batch.Position);
        for (int i = 0; i < batch.Edits.Count; i++)
            edits.Add(batch.Edits[i]);
        return edits;
    }

    /// <summary>The changes to log. Edits of a document that is not named were all taken back.</summary>
    public List<DocumentChange> Complete(List<FinalChange> changes) =>
        changes.ConvertAll(change => new DocumentChange(change.Name, change.Drops, change.Creates, TextJoins.Resolve(Add(change.Name, change.Edits))) { Writes = change.Writes, Author = change.Author, RenamedTo = change.RenamedTo });
}
