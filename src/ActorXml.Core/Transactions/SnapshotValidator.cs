using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;

namespace ActorXml.Core.Transactions;

/// <summary>
/// Backward validation of a transaction that reads a snapshot: nothing that it has read or written may have been changed
/// by a commit since. Each pair of an access and a committed write is compared once, whichever of the two came later.
/// </summary>
internal sealed class SnapshotValidator(StoreState snapshot)
{
    private readonly Dictionary<string, Footprint> _documents = [];
    private CommitLink _checked = snapshot.Link;
    private bool _listed, _listChanged;

    public StoreState Snapshot { get; } = snapshot;

    /// <summary>Adds an operation's accesses; with none, it notes that the document's existence was asked. Gives the conflict, if there is one.</summary>
    public string? Add(string document, ReadOnlySpan<Access> accesses)
    {
        var footprint = FootprintOf(document);
        footprint.IsUsed = true;
        int known = footprint.Accesses.Count;
        foreach (var access in accesses)
        {
            if (footprint.Distinct.Add(access))
                footprint.Accesses.Add(access);
        }

        return Judge(document, footprint, known, 0) ?? CatchUp();
    }

    public string? AddListing()
    {
        _listed = true;
        return CatchUp();
    }

    /// <summary>Looks at the commits that have come since the last call.</summary>
    public string? CatchUp()
    {
        for (; _checked.Next is { } next; _checked = next)
        {
            foreach (var change in next.Changes)
            {
                var footprint = FootprintOf(change.Name);
                int known = footprint.Committed.Count;
                footprint.Committed.AddRange(change.Writes);
                footprint.WasReplaced |= change.ChangesIdentity;
                _listChanged |= change.ChangesIdentity;
                if (Judge(change.Name, footprint, 0, known) is { } conflict)
                    return conflict;
            }
        }

        return _listed && _listChanged ? "a document was created or dropped after it had listed them" : null;
    }

    private static string? Judge(string document, Footprint footprint, int fromAccess, int fromWrite)
    {
        if (footprint is { IsUsed: true, WasReplaced: true })
            return $"'{document}' was created, replaced or dropped after its snapshot was taken";
        return AccessConflict.AnyAffected(CollectionsMarshal.AsSpan(footprint.Accesses)[fromAccess..], CollectionsMarshal.AsSpan(footprint.Committed)[fromWrite..])
            ? $"a commit since its snapshot has changed a part of '{document}' that it uses"
            : null;
    }

    private Footprint FootprintOf(string document) => CollectionsMarshal.GetValueRefOrAddDefault(_documents, document, out _) ??= new();

    private sealed class Footprint
    {
        public HashSet<Access> Distinct { get; } = [];

        public List<Access> Accesses { get; } = [];

        public List<Access> Committed { get; } = [];

        public bool IsUsed { get; set; }

        public bool WasReplaced { get; set; }
    }
}
