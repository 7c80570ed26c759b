// Partitions share no clock, so other groups cannot be read as of a snapshot's commit. They are read as they are now, and
// after the query everything that the snapshot has shown is looked up again. If nothing has changed, there was an instant
// at which it was all current. Each look first waits for the partition's open votes, so a commit that shows in one
// partition shows in the others too. No lock is taken.

using ActorXml.Core.Documents;

namespace ActorXml.Cluster;

/// <summary>A snapshot of one group, with what it has seen beyond that. It blocks, because a snapshot's queries are synchronous.</summary>
internal sealed class ClusterSnapshot(ClusterStore store, DocumentSnapshot group) : DocumentSnapshot(group)
{
    private const int MaxRuns = 5;

    private readonly System.Threading.Lock _gate = new();

    // Null for a name that has no document.
    private readonly Dictionary<string, DocumentSnapshot?> _shown = [];
    private IReadOnlyList<string>? _shownNames;

    /// <summary>Set for one that was made again after a move. It does not know what it has shown of other groups, so it shows no more.</summary>
    public bool StaysInGroup { get; init; }

    protected override T OnDocuments<T>(Func<IStoreView, T> query, CancellationToken cancellationToken)
    {
        for (int run = 1; ; run++)
        {
            using var view = new View(this, cancellationToken);
            try
            {
                var result = query(view);
                if (view.TryAccept())
                    return result;
            }
            catch (ActorXmlException failure) when (failure is not TransactionAbortedException)
            {
                if (view.TryAccept())
                    throw;
            }

            if (run == MaxRuns || view.IsConfirmed)
                throw Changed();
        }
    }

    public override void Dispose()
    {
        base.Dispose();
        lock (_gate)
            Release(_shown);
    }

    private static void Release(Dictionary<string, DocumentSnapshot?> snapshots)
    {
        foreach (var snapshot in snapshots.Values)
            snapshot?.Dispose();
        snapshots.Clear();
    }

    private static bool AreCurrent(Dictionary<string, DocumentSnapshot?> snapshots, IReadOnlyList<string>? names, Dictionary<string, long> now) =>
        snapshots.All(seen => now.GetValueOrDefault(seen.Key) == (seen.Value?.Version ?? 0)) && (names is null || (names.Count == now.Count && names.All(now.ContainsKey)));

    private TransactionAbortedException Changed() => new(
        AbortReason.Conflict,
        $"the query reaches beyond the group of '{Name}', and what it reads has changed since the snapshot was taken. Take a new snapshot, or query in a transaction");

    private bool IsOwn(string name) => Placement.AreTogether(name, Name);

    private DocumentVersion? OwnContent(string name) => State.Documents.GetValueOrDefault(name)?.Content;

    private bool IsOwnGroupCurrent(Dictionary<string, long> now) =>
        State.Documents.Where(named => IsOwn(named.Key)).Select(named => (named.Key, named.Value.Version)).ToHashSet().SetEquals(now.Where(named => IsOwn(named.Key)).Select(named => (named.Key, named.Value)));

    private DocumentSnapshot? Read(string name, CancellationToken cancellationToken)
    {
        try
        {
            return store.ReadGroupAsync(name, null, afterVotes: true, cancellationToken).GetAwaiter().GetResult();
        }
        catch (DocumentNotFoundException)
        {
            return null;
        }
    }

    /// <summary>The versions of what has been shown so far and of these names or, given null, of every document.</summary>
    private Dictionary<string, long> VersionsNow(IEnumerable<string>? alsoOf, CancellationToken cancellationToken) =>
        store.VersionsAsync(alsoOf?.Concat(_shown.Keys).Append(Name), cancellationToken).GetAwaiter().GetResult();

    /// <summary>One run. What it is first to see becomes part of the snapshot only if the run is accepted.</summary>
    private sealed class View(ClusterSnapshot owner, CancellationToken cancellationToken) : IStoreView, IDisposable
    {
        private readonly Dictionary<string, DocumentSnapshot?> _new = [];
        private IReadOnlyList<string>? _newNames;
        private bool _hasGate;

        public bool IsConfirmed { get; private set; }

        public void Confirm()
        {
            if (!TryAccept())
                throw owner.Changed();
            IsConfirmed = true;
        }

        public DocumentVersion ContentOf(string name)
        {
            if (owner.IsOwn(name))
                return owner.OwnContent(name) ?? throw Placement.Unknown(name);
            EnterGate();
            if (!owner._shown.TryGetValue(name, out var snapshot) && !_new.TryGetValue(name, out snapshot))
                snapshot = _new[name] = owner.Read(name, cancellationToken);
            return snapshot?.Content ?? throw Placement.Unknown(name);
        }

        public IReadOnlyList<string> Names()
        {
            EnterGate();
            return owner._shownNames ?? (_newNames ??= [.. owner.VersionsNow(null, cancellationToken).Keys.Order(StringComparer.Ordinal)]);
        }

        /// <summary>False if another run may fare better. It throws if what the snapshot had shown before is out of date.</summary>
        public bool TryAccept()
        {
            if (_new.Count == 0 && _newNames is null)
                return true;
            var now = owner.VersionsNow((owner._shownNames ?? _newNames) is null ? _new.Keys : null, cancellationToken);
            if (!owner.IsOwnGroupCurrent(now) || !AreCurrent(owner._shown, owner._shownNames, now))
                throw owner.Changed();

            // A single read is its own instant.
            if ((_new.Count > 1 || _newNames is not null) && !AreCurrent(_new, _newNames, now))
                return false;
            foreach (var (name, snapshot) in _new)
                owner._shown[name] = snapshot;
            owner._shownNames ??= _newNames;
            _new.Clear();
            _newNames = null;
            return true;
        }

        public void Dispose()
        {
            Release(_new);
            if (_hasGate)
                owner._gate.Exit();
        }

        private void EnterGate()
        {
            if (owner.StaysInGroup)
                throw owner.Changed();
            if (!_hasGate)
                owner._gate.Enter();
            _hasGate = true;
        }
    }
}
