using System.Collections.Concurrent;
using ActorXml.Actors;
using ActorXml.Core.Transactions;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>A partition while sharding has it on this node. After a failure, the next call starts a new <see cref="Tenure"/>.</summary>
internal sealed class Partition(ClusterNode node, int number)
{
    /// <summary>How long a call for changes or notices waits for one.</summary>
    public static readonly TimeSpan PollTime = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan LeaseTime = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<long, Hosted> _branches = new();
    private readonly System.Threading.Lock _gate = new();
    private Task<Tenure>? _tenure;
    private Task? _closing;

    public ClusterNode Node => node;

    public int Number => number;

    public Lessons Lessons { get; } = new();

    /// <summary>Waits no longer than a call may, though a long recovery goes on.</summary>
    public async ValueTask<Tenure> TenureAsync()
    {
        var tenure = _tenure;
        if (tenure is { IsCompletedSuccessfully: true, Result.IsOver: false })
            return await tenure.ConfigureAwait(false);
        lock (_gate)
        {
            if (_closing is not null)
                throw Branch.Unavailable($"partition {number} is moving to another node");
            if (_tenure is null or { IsFaulted: true } or { IsCompletedSuccessfully: true, Result.IsOver: true })
                _tenure = ReplaceAsync(_tenure);
            tenure = _tenure;
        }

        await node.WithinTimeoutAsync(tenure, $"partition {number} is still recovering").ConfigureAwait(false);
        return await tenure.ConfigureAwait(false);
    }

    /// <param name="start">The transaction.</param>
    /// <param name="caller">The actor of the node that runs it, unless that is this one.</param>
    /// <param name="reach">The transaction itself, if it runs on this node.</param>
    public Hosted Begin(BranchStart start, IActorRef? caller, ITransactionReach? reach = null) =>
        _branches[start.Transaction] = start.IsStep ? new HostedStep(this, start, caller) : new HostedBranch(this, start, caller, reach);

    public Hosted? Find(long transaction) => _branches.GetValueOrDefault(transaction);

    public void Forget(long transaction) => _branches.TryRemove(transaction, out _);

    public IEnumerable<Hosted> Branches => _branches.Select(entry => entry.Value);

    public void RollBackAllOf(IActorRef caller)
    {
        foreach (var branch in Branches.Where(branch => caller.Equals(branch.Caller)))
            _ = branch.CallAsync(Operation.Rollback, []);
    }

    public void Tidy()
    {
        Lessons.ForgetOld();
        if (_tenure is { IsCompletedSuccessfully: true, Result: var tenure })
            tenure.Leases.EndUnusedFor(LeaseTime);
    }

    public async Task<object?> CallAsync(Operation operation, object?[] arguments)
    {
        var tenure = await TenureAsync().ConfigureAwait(false);
        try
        {
            return await CallAsync(tenure, operation, arguments).ConfigureAwait(false);
        }
        catch (Exception failure) when (tenure.Reword(failure) is { } reworded)
        {
            throw reworded;
        }
    }

    public Task CloseAsync()
    {
        lock (_gate)
            return _closing ??= Task.Run(() => EndAsync(_tenure));
    }

    private async Task<object?> CallAsync(Tenure tenure, Operation operation, object?[] arguments)
    {
        switch (operation)
        {
            case Operation.Names:
                return await tenure.ReadAsync(() => tenure.Store.ListAsync()).ConfigureAwait(false);
            case Operation.Snapshot:
                var (name, version, known) = (arguments.At<string>(0), arguments.At<long?>(1), Shapes.Pairs<long>(arguments[3]).ToDictionary());
                using (var snapshot = await tenure.SnapshotAsync(name, version, arguments.At<bool>(2), default).ConfigureAwait(false))
                    return GroupIn(snapshot.State, name).Select(member => DocumentUpdate.Of(tenure.Engine, member.Key, member.Value, known.GetValueOrDefault(member.Key))).ToList();
            case Operation.Versions:
                return await tenure.ReadAsync(() => Task.FromResult(VersionsIn(tenure.Engine.Published.Durable.State, arguments[0]?.All<string>())), afterVotes: true).ConfigureAwait(false);
            case Operation.Size:
                return await tenure.Store.SizeOfAsync(arguments.At<string>(0), default).ConfigureAwait(false);
            case Operation.BackUp:
                return await PinnedState.CallAsync(tenure, arguments.At<long>(0), arguments.At<string?>(1)).ConfigureAwait(false);
            case Operation.Changes:
                return await HostedFeed.CallAsync(tenure, arguments).ConfigureAwait(false);
            case Operation.Work:
                return await HostedWork.CallAsync(tenure, arguments).ConfigureAwait(false);
            case Operation.EndLease:
                await tenure.Leases.EndAsync(arguments.At<long>(0)).ConfigureAwait(false);
                return null;
            case Operation.Check:
                return await tenure.ReadAsync(() => tenure.Store.CheckAsync()).ConfigureAwait(false);
            case Operation.Transactions:
                return await tenure.Store.ListTransactionsAsync().ConfigureAwait(false);
            case Operation.Waits:
                return (await tenure.Deadlocks.WaitsAsync().ConfigureAwait(false)).Waits;
            case Operation.BreakDeadlock:
                Find(arguments.At<long>(0))?.Session?.Branch.Abort(new(AbortReason.Deadlock, arguments.At<string>(1)));
                return null;
            default:
                throw Shapes.Unknown();
        }
    }

    private static async Task EndAsync(Task<Tenure>? tenure)
    {
        await ((Task?)tenure ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (tenure is { IsCompletedSuccessfully: true })
            await (await tenure.ConfigureAwait(false)).DisposeAsync().ConfigureAwait(false);
    }

    private static IEnumerable<KeyValuePair<string, StoredDocument>> GroupIn(StoreState state, string name) =>
        name.StartsWith('{') ? state.Documents.Where(other => Placement.AreTogether(other.Key, name))
        : state.Documents.TryGetValue(name, out var alone) ? [new(name, alone)]
        : [];

    /// <summary>The names and versions in these groups, or else of all documents.</summary>
    private static object?[] VersionsIn(StoreState state, IEnumerable<string>? groups) =>
        Shapes.Flatten((groups?.SelectMany(group => GroupIn(state, group)) ?? state.Documents).Select(named => KeyValuePair.Create(named.Key, named.Value.Version)));

    private Task<Tenure> ReplaceAsync(Task<Tenure>? old) => Task.Run(async () =>
    {
        await EndAsync(old).ConfigureAwait(false);
        try
        {
            return await Tenure.BeginAsync(this).ConfigureAwait(false);
        }
        catch (ActorXmlException failure)
        {
            if (old is not { IsFaulted: true })
                node.Log.PartitionFailed(number, failure);
            throw;
        }
    });
}
