using System.Collections.Concurrent;
using ActorXml.Core.Transactions;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>A partition while sharding has it on this node. After a failure, the next call starts a new <see cref="PartitionEpoch"/>.</summary>
internal sealed class Partition(ClusterNode node, int number)
{
    /// <summary>How long a call for changes or notices waits for one.</summary>
    public static readonly TimeSpan PollTime = TimeSpan.FromSeconds(2);

    public static readonly TimeSpan LeaseTime = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<long, Hosted> _branches = new();
    private readonly System.Threading.Lock _gate = new();
    private Task<PartitionEpoch>? _epoch;
    private Task? _closing;

    // The last commit of the epoch before, until the next has looked for it.
    private long? _acknowledged;

    public ClusterNode Node => node;

    public int Number => number;

    /// <summary>The actor that keeps it on this node.</summary>
    public IActorRef? Entity { get; init; }

    /// <summary>Waits no longer than a call may, though a long recovery goes on.</summary>
    public async ValueTask<PartitionEpoch> EpochAsync()
    {
        var epoch = _epoch;
        if (epoch is { IsCompletedSuccessfully: true, Result.IsOver: false })
            return await epoch.ConfigureAwait(false);
        lock (_gate)
        {
            if (_closing is not null)
                throw Failure.Unavailable($"partition {number} is moving to another node");
            if (_epoch is null or { IsFaulted: true } or { IsCompletedSuccessfully: true, Result.IsOver: true })
                _epoch = ReplaceAsync(_epoch);
            epoch = _epoch;
        }

        await node.WithinTimeoutAsync(epoch, $"partition {number} is still recovering").ConfigureAwait(false);
        return await epoch.ConfigureAwait(false);
    }

    /// <summary>The caller is the actor of the node that runs the transaction, or null if that is this one.</summary>
    public Hosted Begin(BranchStart start, IActorRef? caller) =>
        _branches[start.Transaction] = start.Options is null ? new HostedStep(this, start, caller) : new HostedBranch(this, start, caller);

    public Hosted? Find(long transaction) => _branches.GetValueOrDefault(transaction);

    public void Forget(long transaction) => _branches.TryRemove(transaction, out _);

    public IEnumerable<Hosted> Branches => _branches.Select(entry => entry.Value);

    public void RollBackAllOf(IActorRef caller)
    {
        foreach (var branch in Branches.Where(branch => caller.Equals(branch.Caller)))
            _ = branch.CallAsync(new Rollback());
    }

    public void Tidy()
    {
        if (_epoch is { IsCompletedSuccessfully: true, Result: var epoch })
            epoch.Leases.EndUnusedFor(LeaseTime);
    }

    /// <summary>Replaces an epoch that no longer holds, so that no commit has to find that out by failing.</summary>
    public async Task RenewAsync()
    {
        if (_epoch is not { IsCompletedSuccessfully: true, Result: var epoch })
            return;
        await epoch.ConfirmAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await ((Task)EpochAsync().AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public async Task<object?> CallAsync(Call call)
    {
        var epoch = await EpochAsync().ConfigureAwait(false);
        try
        {
            return await CallAsync(epoch, call).ConfigureAwait(false);
        }
        catch (Exception failure) when (epoch.Reword(failure) is { } reworded)
        {
            throw reworded;
        }
    }

    public Task CloseAsync()
    {
        lock (_gate)
            return _closing ??= Task.Run(() => EndAsync(_epoch));
    }

    private async Task<object?> CallAsync(PartitionEpoch epoch, Call call)
    {
        switch (call)
        {
            case ListNames:
                return await epoch.ReadAsync(() => epoch.Store.ListAsync(default)).ConfigureAwait(false);
            case FetchSnapshot fetch:
                return await HostedSnapshot.BeginAsync(node, epoch, fetch).ConfigureAwait(false);
            case FetchHeld fetch:
                return await (await HostedSnapshot.FindAsync(node, epoch, fetch.Key).ConfigureAwait(false)).BeginDownloadAsync(fetch).ConfigureAwait(false);
            case RunQuery run:
                return await (await HostedSnapshot.FindAsync(node, epoch, run.Key).ConfigureAwait(false)).RunAsync(run).ConfigureAwait(false);
            case FetchMoreOfQuery more:
                return await (epoch.Leases.Find<HostedSnapshot>(more.Lease) ?? throw epoch.Gone()).NextAsync(more.Query).ConfigureAwait(false);
            case EndQuery end:
                epoch.Leases.Find<HostedSnapshot>(end.Lease)?.End(end.Query);
                return null;
            case KeepLease keep:
                epoch.Leases.Find<HostedSnapshot>(keep.Lease);
                return null;
            case FetchMore more:
                return (await HostedDownload.FindAsync<HostedDownload>(epoch, more.Lease).ConfigureAwait(false)).Next();
            case ListVersions list:
                return await epoch.ReadAsync(() => Task.FromResult(VersionsIn(epoch.Engine.Published.Durable.State, list.Groups)), afterVotes: true).ConfigureAwait(false);
            case FetchStats stats:
                return await epoch.ReadAsync(() => epoch.Store.StatsAsync(stats.Name, default)).ConfigureAwait(false);
            case FetchHistoryInfo history:
                return await epoch.ReadAsync(() => epoch.Store.HistoryAsync(history.Name, history.Keep, history.Before, default), afterVotes: true).ConfigureAwait(false);
            case FetchSchema schema:
                return epoch.Engine.SchemaOf(schema.Name);
            case FetchVersionAt at:
                return await epoch.ReadAsync(() => epoch.Store.VersionAtAsync(at.Name, at.Time, default)).ConfigureAwait(false);
            case FetchTimeOf time:
                return await epoch.ReadAsync(() => epoch.Store.TimeOfAsync(time.Name, time.Version, default)).ConfigureAwait(false);
            case ListPinned list:
                var pinned = (await HostedDownload.FindAsync<HostedBackup>(epoch, list.Lease).ConfigureAwait(false)).State;
                return new PinnedNames(pinned.Number, [.. pinned.Documents.Keys], epoch.Engine.Storage.Histories.Bounds.Versions, epoch.Engine.Storage.Histories.Bounds.Bytes);
            case FetchPinned fetch:
                var backup = await HostedDownload.FindAsync<HostedBackup>(epoch, fetch.Lease).ConfigureAwait(false);
                return backup.Begin(epoch.Engine.Storage.BackUp(fetch.Name, backup.State.Documents[fetch.Name]).Parts());
            case FetchChanges changes:
                return await HostedFeed.CallAsync(epoch, changes).ConfigureAwait(false);
            case IWorkCall work:
                return await HostedWork.CallAsync(epoch, work).ConfigureAwait(false);
            case EndLease end:
                await epoch.Leases.EndAsync(end.Lease).ConfigureAwait(false);
                return null;
            case CheckPartition:
                return await epoch.ReadAsync(() => epoch.Store.CheckAsync(default)).ConfigureAwait(false);
            case ListRunning:
                return await epoch.Store.ListTransactionsAsync(default).ConfigureAwait(false);
            case CollectWaits:
                return (await epoch.Deadlocks.WaitsAsync().ConfigureAwait(false)).Waits;
            case BreakDeadlock deadlock:
                Find(deadlock.Victim)?.Session?.Link.Transaction.Abort(new(AbortReason.Deadlock, deadlock.Detail));
                return null;
            default:
                throw Shapes.Unknown();
        }
    }

    private static async Task EndAsync(Task<PartitionEpoch>? epoch)
    {
        await ((Task?)epoch ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (epoch is { IsCompletedSuccessfully: true })
            await (await epoch.ConfigureAwait(false)).DisposeAsync().ConfigureAwait(false);
    }

    /// <summary>The names and versions in these groups, or else of all documents.</summary>
    private static List<NamedVersion> VersionsIn(StoreState state, IEnumerable<string>? groups) =>
        [.. (groups?.SelectMany(group => Placement.GroupIn(state, group)) ?? state.Documents).Select(named => new NamedVersion(named.Key, named.Value.Version))];

    private Task<PartitionEpoch> ReplaceAsync(Task<PartitionEpoch>? old) => Task.Run(async () =>
    {
        await EndAsync(old).ConfigureAwait(false);
        if (old is { IsCompletedSuccessfully: true })
            _acknowledged = (await old.ConfigureAwait(false)).LastAcknowledged;
        try
        {
            var epoch = await PartitionEpoch.BeginAsync(this).ConfigureAwait(false);
            ReportLosses(epoch.Gaps);
            return epoch;
        }
        catch (ActorXmlException failure)
        {
            if (old is not { IsFaulted: true })
                node.Log.PartitionFailed(number, failure);
            throw;
        }
    });

    private void ReportLosses(VersionGaps gaps)
    {
        if (_acknowledged is { } acknowledged && gaps.Around(acknowledged) is { } around)
            node.Log.CommitsLost(number, around.LastKept + 1, acknowledged);
        else if (gaps.Opened is { } opened)
            node.Log.VersionsSkipped(number, opened.LastKept, opened.End);
    }
}
