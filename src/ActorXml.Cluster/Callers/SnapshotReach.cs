// Partitions share no clock, so other groups cannot be read as of a snapshot's commit. They are read as they are now, and
// after the query everything that the snapshot has shown is looked up again. If nothing has changed, there was an instant
// at which it was all current. Each look first waits for the partition's open votes, so a commit that shows in one
// partition shows in the others too. No lock is taken.

using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Cluster;

/// <summary>What one snapshot has seen beyond its own group. It blocks, because a snapshot's queries are synchronous.</summary>
internal sealed class SnapshotReach(ClusterStore store, string home, StoreState own) : ISnapshotReach
{
    private const int MaxRuns = 5;

    private readonly System.Threading.Lock _gate = new();

    // Null for a name that has no document.
    private readonly Dictionary<string, XmlSnapshot?> _shown = [];
    private IReadOnlyList<string>? _shownNames;

    public T Run<T>(Func<IStoreView, T> query, CancellationToken cancellationToken)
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

            if (run == MaxRuns)
                throw Changed();
        }
    }

    public void Dispose()
    {
        lock (_gate)
            Release(_shown);
    }

    private static void Release(Dictionary<string, XmlSnapshot?> snapshots)
    {
        foreach (var snapshot in snapshots.Values)
            snapshot?.Dispose();
        snapshots.Clear();
    }

    private static bool AreCurrent(Dictionary<string, XmlSnapshot?> snapshots, IReadOnlyList<string>? names, Dictionary<string, long> now) =>
        snapshots.All(seen => now.GetValueOrDefault(seen.Key) == (seen.Value?.Version ?? 0)) && (names is null || (names.Count == now.Count && names.All(now.ContainsKey)));

    private TransactionAbortedException Changed() => new(
        AbortReason.Conflict,
        $"the query reaches beyond the group of '{home}', and what it reads has changed since the snapshot was taken. Take a new snapshot, or query in a transaction");

    private bool IsOwn(string name) => Placement.AreTogether(name, home);

    private DocumentVersion? OwnContent(string name) => own.Documents.GetValueOrDefault(name)?.Content;

    private bool IsOwnGroupCurrent(Dictionary<string, long> now) =>
        own.Documents.Where(named => IsOwn(named.Key)).Select(named => (named.Key, named.Value.Version)).ToHashSet().SetEquals(now.Where(named => IsOwn(named.Key)).Select(named => (named.Key, named.Value)));

    private XmlSnapshot? Read(string name, CancellationToken cancellationToken)
    {
        try
        {
            return store.SnapshotAsync(name, null, afterVotes: true, cancellationToken).GetAwaiter().GetResult();
        }
        catch (DocumentNotFoundException)
        {
            return null;
        }
    }

    /// <param name="alsoOf">Names beside those shown so far, or null for every document.</param>
    /// <param name="cancellationToken">The query's.</param>
    private Dictionary<string, long> VersionsNow(IEnumerable<string>? alsoOf, CancellationToken cancellationToken) =>
        store.VersionsAsync(alsoOf?.Concat(_shown.Keys).Append(home), cancellationToken).GetAwaiter().GetResult();

    /// <summary>One run. What it is first to see becomes part of the snapshot only if the run is accepted.</summary>
    private sealed class View(SnapshotReach reach, CancellationToken cancellationToken) : IStoreView, IDisposable
    {
        private readonly Dictionary<string, XmlSnapshot?> _new = [];
        private IReadOnlyList<string>? _newNames;
        private bool _hasGate;

        public DocumentVersion Content(string name)
        {
            if (reach.IsOwn(name))
                return reach.OwnContent(name) ?? throw Placement.Unknown(name);
            EnterGate();
            if (!reach._shown.TryGetValue(name, out var snapshot) && !_new.TryGetValue(name, out snapshot))
                snapshot = _new[name] = reach.Read(name, cancellationToken);
            return snapshot?.Content ?? throw Placement.Unknown(name);
        }

        public IReadOnlyList<string> Names()
        {
            EnterGate();
            return reach._shownNames ?? (_newNames ??= [.. reach.VersionsNow(null, cancellationToken).Keys.Order(StringComparer.Ordinal)]);
        }

        /// <summary>False if another run may fare better. It throws if what the snapshot had shown before is out of date.</summary>
        public bool TryAccept()
        {
            if (_new.Count == 0 && _newNames is null)
                return true;
            var now = reach.VersionsNow((reach._shownNames ?? _newNames) is null ? _new.Keys : null, cancellationToken);
            if (!reach.IsOwnGroupCurrent(now) || !AreCurrent(reach._shown, reach._shownNames, now))
                throw reach.Changed();

            // A single read is its own instant.
            if ((_new.Count > 1 || _newNames is not null) && !AreCurrent(_new, _newNames, now))
                return false;
            foreach (var (name, snapshot) in _new)
                reach._shown[name] = snapshot;
            reach._shownNames ??= _newNames;
            _new.Clear();
            return true;
        }

        public void Dispose()
        {
            Release(_new);
            if (_hasGate)
                reach._gate.Exit();
        }

        private void EnterGate()
        {
            if (!_hasGate)
                reach._gate.Enter();
            _hasGate = true;
        }
    }
}
