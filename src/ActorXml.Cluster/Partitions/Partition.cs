using System.Collections.Concurrent;
using ActorXml.Actors;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;
using ActorXml.Transactions;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>A document of a snapshot, as it travels.</summary>
internal sealed record NamedDocument(string Name, long Version, object?[] Segments)
{
    private readonly Lazy<DocumentVersion> _content = new(() => DocumentCopy.Decode(Segments));

    public DocumentVersion Content => _content.Value;
}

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
    /// <param name="attempt">What its last attempt learnt here.</param>
    public Hosted Begin(BranchStart start, IActorRef? caller, Attempt? attempt = null) =>
        _branches[start.Transaction] = start.IsStep ? new HostedStep(this, start, caller) : new HostedBranch(this, start, caller, attempt);

    public Hosted? Find(long transaction) => _branches.GetValueOrDefault(transaction);

    public void Forget(long transaction) => _branches.TryRemove(transaction, out _);

    public IEnumerable<Hosted> Branches => _branches.Select(entry => entry.Value);

    public void RollBackAllOf(IActorRef caller)
    {
        foreach (var branch in Branches.Where(branch => caller.Equals(branch.Caller)))
            _ = branch.CallAsync(Operation.Rollback, []);
    }

    public void EndUnusedLeases()
    {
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
        catch (Exception failure) when (tenure.Explains(failure))
        {
            throw tenure.Gone();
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
                using (var snapshot = await tenure.SnapshotAsync(arguments.At<string>(0), arguments.At<long?>(1), default).ConfigureAwait(false))
                    return CopyGroup(snapshot.State, arguments.At<string>(0), [.. arguments[2].All<long>()]);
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

    /// <summary>The documents that a snapshot's queries can reach, in the order of their names, or null if the caller has these versions.</summary>
    private static List<NamedDocument>? CopyGroup(StoreState state, string name, long[] known)
    {
        var group = state.Documents.Where(other => Placement.AreTogether(other.Key, name)).OrderBy(other => other.Key, StringComparer.Ordinal).ToList();
        return group.Select(other => other.Value.Version).SequenceEqual(known) ? null : group.ConvertAll(other => new NamedDocument(other.Key, other.Value.Version, DocumentCopy.Encode(other.Value.Content)));
    }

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
