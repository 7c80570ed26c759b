using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Protocols;

namespace ActorXml.Core.Transactions;

/// <summary>
/// Backward validation of a transaction that reads a snapshot: nothing that it has read or written may have been changed
/// by a commit since. Each access and each committed write is looked at once. Every method gives the conflict, if there is
/// one, and a conflict is final.
/// </summary>
/// <param name="snapshot">What the transaction reads.</param>
/// <param name="thresholds">They say when a filter is worth making.</param>
/// <param name="isEager">Whether each operation looks at the newest commits, and not just the transaction's own commit.</param>
internal sealed class SnapshotValidator(StoreState snapshot, Thresholds thresholds, bool isEager = true)
{
    private readonly Dictionary<string, DocumentValidation> _documents = [];
    private CommitLink _checked = snapshot.Link.IsNeverCut ? snapshot.Link : throw new InvalidOperationException("A snapshot cannot be validated against a list of commits that may be cut.");
    private bool _listed, _listChanged;
    private string? _conflict;

    public StoreState Snapshot { get; } = snapshot;

    /// <summary>Adds an operation's accesses; with none, it notes that the document's existence was asked.</summary>
    public string? Add(string document, ReadOnlySpan<Access> accesses)
    {
        if (!_documents.TryGetValue(document, out var validation))
        {
            _documents[document] = validation = new(thresholds);
            foreach (var change in Snapshot.Link.ChangesUntil(_checked, document))
                Judge(change, validation);
        }

        if (!validation.AddAccesses(accesses))
            _conflict ??= Changed(document);
        return isEager ? CatchUp() : _conflict;
    }

    public string? AddListing()
    {
        _listed = true;
        return CatchUp();
    }

    /// <summary>Looks at the commits that have come since the last call.</summary>
    public string? CatchUp()
    {
        for (; _conflict is null && _checked.Next is { } next; _checked = next)
        {
            for (int i = 0; i < next.Changes.Count; i++)
            {
                var change = next.Changes[i];
                _listChanged |= change.ChangesIdentity;
                if (_documents.TryGetValue(change.Name, out var validation))
                    Judge(change, validation);
            }
        }

        return _conflict ??= _listed && _listChanged ? "a document was created or dropped after it had listed them" : null;
    }

    /// <summary>Whether changes that are not committed yet would be a conflict if they were.</summary>
    public bool IsAffectedBy(IReadOnlyList<DocumentChange> changes) => changes.Any(change => (_listed && change.ChangesIdentity)
        || (_documents.TryGetValue(change.Name, out var validation) && (change.ChangesAll || validation.IsAffectedBy(CollectionsMarshal.AsSpan(change.Writes)))));

    private static string Changed(string document) => $"a commit since its snapshot has changed a part of '{document}' that it uses";

    private void Judge(DocumentChange change, DocumentValidation validation)
    {
        if (change.ChangesAll)
            _conflict ??= $"'{change.Name}' was created, replaced, given another prolog or dropped after its snapshot was taken";
        else if (!validation.AddCommitted(CollectionsMarshal.AsSpan(change.Writes)))
            _conflict ??= Changed(change.Name);
    }
}
