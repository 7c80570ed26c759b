// Invariant: the state stays pinned until the lease, and every query and download on it, has ended.

using System.Collections.Concurrent;
using ActorXml.Core.Transactions;
using ActorXml.Embedded;

namespace ActorXml.Cluster;

/// <summary>A snapshot that a partition holds for a caller on another node, who sends it queries.</summary>
internal sealed class HostedSnapshot(PartitionEpoch epoch, DocumentSnapshot snapshot) : IAsyncDisposable
{
    /// <summary>Up to this, a copy costs little more than the call for it, and saves the call for each query.</summary>
    private const int MostCopiedBytes = 128 * 1024;

    /// <summary>Pages that no checkpoint has saved have no size yet.</summary>
    private const int BytesPerRecord = 32;

    private readonly ConcurrentDictionary<long, HostedQuery> _queries = new();
    private int _users = 1;
    private volatile bool _hasEnded;

    /// <summary>Gives the first batch of a copy, or the key of a snapshot that it holds.</summary>
    public static async Task<object> BeginAsync(ClusterNode node, PartitionEpoch epoch, FetchSnapshot fetch)
    {
        var known = fetch.Known.ToDictionary(copy => copy.Name, copy => copy.Version);
        var snapshot = await epoch.SnapshotAsync(fetch.Name, fetch.Version, fetch.AfterVotes, default).ConfigureAwait(false);
        var group = Placement.GroupIn(snapshot.State, fetch.Name).ToList();
        IEnumerable<object>? copy;
        try
        {
            copy = SmallCopyOf(epoch.Engine, group, known);
        }
        catch
        {
            snapshot.Dispose();
            throw;
        }

        if (copy is not null)
            return await HostedDownload.BeginAsync(epoch, fetch.Lease, snapshot, copy).ConfigureAwait(false);
        var held = new ClusterStore(node).Reaching(snapshot, fetch.Version);
        await epoch.Leases.UseAsync(fetch.Lease, () => Task.FromResult(new HostedSnapshot(epoch, held))).ConfigureAwait(false);
        return new SnapshotKey(fetch.Lease, fetch.Name, held.Version, fetch.Version ?? held.State.Number, fetch.Version is null ? group.Count : 0);
    }

    /// <summary>If the partition has moved, or the lease has lapsed, the snapshot is made again from the history.</summary>
    public static Task<HostedSnapshot> FindAsync(ClusterNode node, PartitionEpoch epoch, SnapshotKey key) =>
        epoch.Leases.UseAsync(key.Lease, async () => new HostedSnapshot(epoch, await PastSnapshot.OfAsync(node, epoch, key).ConfigureAwait(false)));

    public Task<Batch> BeginDownloadAsync(FetchHeld fetch)
    {
        var document = snapshot.State.Find(snapshot.Name);
        var parts = DocumentUpdate.PartsOf(epoch.Engine, snapshot.Name, document, fetch.KnownVersion);
        return HostedDownload.BeginAsync(epoch, fetch.Lease, Use(), parts);
    }

    public Task<QueryPart> RunAsync(RunQuery run)
    {
        var query = _queries.GetOrAdd(run.Query, _ => new());
        query.Start(snapshot, run, Use());
        if (_hasEnded)
            query.Cancel();
        return NextAsync(run.Query);
    }

    public async Task<QueryPart> NextAsync(long query)
    {
        QueryPart? part = null;
        try
        {
            return part = await (_queries.GetValueOrDefault(query) ?? throw epoch.Gone()).NextAsync().ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            throw epoch.Gone();
        }
        finally
        {
            if (part is not { Result: null })
                _queries.TryRemove(query, out _);
        }
    }

    /// <summary>This may overtake the call that begins the query, which then finds it cancelled.</summary>
    public void End(long query)
    {
        var ended = _queries.GetOrAdd(query, _ => new());
        ended.Cancel();
        if (ended.HasStarted)
            _queries.TryRemove(query, out _);
    }

    public ValueTask DisposeAsync()
    {
        _hasEnded = true;
        foreach (var query in _queries.Values)
            query.Cancel();
        Release();
        return default;
    }

    /// <summary>Null if more would have to be sent than is worth it.</summary>
    private static IEnumerable<object>? SmallCopyOf(Engine engine, List<KeyValuePair<string, StoredDocument>> group, Dictionary<string, long> known)
    {
        List<IEnumerable<object>> copies = [];
        long size = 0;
        foreach (var (name, document) in group)
        {
            var update = DocumentUpdate.From(engine, name, document, known.GetValueOrDefault(name));

            // The stored size is known only once the content has been asked for.
            size += update?.Size ?? Math.Max(document.Content.Nodes.Root.Count * BytesPerRecord, engine.Storage.LiveBytesOf(document.Id));
            if (size > MostCopiedBytes)
                return null;
            copies.Add(update is null ? DocumentUpdate.PartsOfWhole(name, document.Version, document.Content) : [update]);
        }

        return copies.SelectMany(parts => parts);
    }

    private User Use()
    {
        for (int users; (users = Volatile.Read(ref _users)) > 0;)
        {
            if (Interlocked.CompareExchange(ref _users, users + 1, users) == users)
                return new(this);
        }

        throw epoch.Gone();
    }

    private void Release()
    {
        if (Interlocked.Decrement(ref _users) == 0)
            snapshot.Dispose();
    }

    private sealed class User(HostedSnapshot owner) : IDisposable
    {
        public void Dispose() => owner.Release();
    }
}
