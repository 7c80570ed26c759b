using System.Collections.Concurrent;
using System.Globalization;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using ActorXml.Journal;
using Akka.Actor;
using Akka.Cluster.Sharding;
using Microsoft.Extensions.Logging;

namespace ActorXml.Cluster;

/// <summary>One node's share of a clustered store: the partitions that are here, and the way to the others.</summary>
internal sealed class ClusterNode : IAsyncDisposable
{
    /// <summary>Copies are counted compressed, and take several times as much.</summary>
    private const int CopiesShare = 32;

    private static readonly TimeSpan WaitsPatience = TimeSpan.FromMilliseconds(500);

    private readonly Partition?[] _local;
    private readonly PageCache _cache;
    private readonly IActorRef _caller;
    private readonly global::System.Threading.Lock _gate = new();
    private readonly CancellationTokenSource _stopped = new();
    private Task<Wait[]> _waits = Task.FromResult<Wait[]>([]);
    private long _lastCall;

    public ClusterNode(ActorSystem system, ClusterOptions options, Servers servers, XmlStoreOptions storeOptions, ILogger log)
    {
        (System, Options, StoreOptions, Log, Protocol) = (system, options, storeOptions, log, storeOptions.CreateProtocol());
        (Database, _local, Copies) = (new(servers), new Partition?[options.Partitions], new(storeOptions.MemoryBudget / CopiesShare));
        _cache = MemoryBudget.CacheFor(storeOptions.MemoryBudget);
        Queries = new(storeOptions.Limits) { RequireReachable = Placement.RequireReachable };
        Admission = new(system, Database, options, log, RenewPartitions);
        var config = system.Settings.Config;
        var sharding = config.GetConfig("actorxml.sharding").WithFallback(config.GetConfig("akka.cluster.sharding"));
        var settings = ClusterShardingSettings.Create(sharding, config.GetConfig("actorxml.singleton").WithFallback(config.GetConfig("akka.cluster.singleton"))).WithRole(options.Role);
        var region = PrivateSharding.Create(system, log).Start(
            "actorxml",
            id => Props.Create(() => new PartitionActor(this, int.Parse(id, CultureInfo.InvariantCulture))),
            settings,
            new Extractor(),
            new PartitionSpread(system),
            new PartitionActor.HandOff());
        _caller = system.ActorOf(Props.Create(() => new CallerActor(region, options.CallTimeout)), "actorxml-caller");
        system.RegisterOnTermination(() => _ = DisposeAsync().AsTask());
        system.ActorOf(Props.Create(() => new PresenceActor(this)), PresenceActor.Name);
        Admission.Start();
    }

    public ActorSystem System { get; }

    public ClusterOptions Options { get; }

    public XmlStoreOptions StoreOptions { get; }

    public ConcurrencyControl Protocol { get; }

    public Database Database { get; }

    public Admission Admission { get; }

    public QueryRunner Queries { get; }

    public Copies Copies { get; }

    /// <summary>Names of documents on other nodes that were there when last opened.</summary>
    public ConcurrentDictionary<string, bool> Opened { get; } = new();

    /// <summary>Lets a test lose requests on their way to other nodes.</summary>
    public Predicate<Call>? Loses { get; set; }

    /// <summary>A call is repeated for as long as a partition takes to move, but not for as long as a failover takes.</summary>
    public OutagePolicy Outages => field ??= OutagePolicy.WaitFor(Options.CallTimeout / 2);

    public bool HasStopped => _stopped.IsCancellationRequested;

    public ILogger Log { get; }

    /// <summary>A partition's share of the node's budget. Any one of them can use the whole cache.</summary>
    public MemoryBudget NewMemoryBudget() => new(StoreOptions.MemoryBudget, _cache, Options.Partitions);

    public IEnumerable<int> Partitions => Enumerable.Range(0, _local.Length);

    public int PartitionOf(string name) => Placement.PartitionOf(name ?? throw new ArgumentNullException(nameof(name)), _local.Length);

    public Partition? Local(int partition) => Volatile.Read(ref _local[partition]);

    /// <summary>Begins a branch of a transaction or, without one, a cooperative step.</summary>
    public Branch Begin(int partition, BranchStart start, ClusterTransaction? transaction) =>
        Local(partition) is { } here ? new LocalBranch(here.Begin(start, null), transaction) : new RemoteBranch(this, partition, start, transaction);

    public void Enter(Partition partition) => Volatile.Write(ref _local[partition.Number], partition);

    public void Leave(Partition partition)
    {
        if (Interlocked.CompareExchange(ref _local[partition.Number], null, partition) == partition)
            Log.PartitionLeft(partition.Number);
    }

    /// <exception cref="NoAnswerException">The partition may or may not have run the request.</exception>
    public async Task<byte[]> SendAsync(int partition, Call sent, byte[] request)
    {
        if (Loses?.Invoke(sent) == true)
            throw new NoAnswerException($"partition {partition} lost a message");
        Traffic.Calls.Add(1);
        var call = new OutgoingCall(Interlocked.Increment(ref _lastCall), partition, request, Request.IsQuickCall(sent));
        using var stopping = _stopped.Token.UnsafeRegister(static call => ((OutgoingCall)call!).Answer.TrySetException(new NoAnswerException("this node has stopped")), call);
        _caller.Tell(call, ActorRefs.NoSender);
        return await call.Answer.Task.ConfigureAwait(false);
    }

    /// <summary>Asks a partition something that belongs to no transaction.</summary>
    public async Task<T> CallOnceAsync<T>(int partition, PartitionCall<T> call, bool writes = false)
    {
        if (Local(partition) is { } here)
            return Values.As<T>(await here.CallAsync(call).ConfigureAwait(false));
        try
        {
            var reader = new ByteReader(await SendAsync(partition, call, Request.Encode(call)).ConfigureAwait(false));

            // The first value is news of a branch, and this call has none.
            Values.Read(ref reader);
            return Values.Read(ref reader) is var result && result is Exception failure ? throw failure : Values.As<T>(result);
        }
        catch (NoAnswerException silence)
        {
            throw writes ? new CommitUnknownException(silence.Message) : Failure.Unavailable(silence.Message);
        }
    }

    public Task<T> CallAsync<T>(int partition, PartitionCall<T> call, CancellationToken cancellationToken) => Retry.RunAsync(
        async _ =>
        {
            await RequireServingAsync(cancellationToken).ConfigureAwait(false);
            return await CallOnceAsync(partition, call).WaitAsync(cancellationToken).ConfigureAwait(false);
        },
        Outages,
        cancellationToken);

    public async Task WithinTimeoutAsync(Task task, string otherwise)
    {
        if (!task.IsCompleted)
            await task.WaitAsync(Options.CallTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (task.IsCompleted ? task : throw Failure.Unavailable(otherwise)).ConfigureAwait(false);
    }

    /// <summary>The waits of every partition that answers soon. This node's partitions share one round of questions.</summary>
    public Task<Wait[]> WaitsAsync()
    {
        async Task<Wait[]> CollectAsync()
        {
            var answers = Partitions.Select(partition => CallOnceAsync(partition, new CollectWaits())).ToList();
            await ((Task)Task.WhenAll(answers)).WaitAsync(WaitsPatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return [.. answers.Where(answer => answer.IsCompletedSuccessfully).SelectMany(answer => answer.Result)];
        }

        lock (_gate)
            return _waits.IsCompleted ? _waits = Task.Run(CollectAsync) : _waits;
    }

    public void ThrowIfStopped()
    {
        if (HasStopped)
            throw new StoreClosedException();
    }

    /// <summary>A node that cannot decide its commits would leave their locks with others until the votes are overdue, so it begins nothing.</summary>
    public Task RequireServingAsync(CancellationToken cancellationToken)
    {
        ThrowIfStopped();
        return Admission.HasTrouble ? WithinTimeoutAsync(Admission.RequireAsync(), Database.NoAnswer).WaitAsync(cancellationToken) : Task.CompletedTask;
    }

    public async ValueTask DisposeAsync()
    {
        await _stopped.CancelAsync().ConfigureAwait(false);
        await Admission.DisposeAsync().ConfigureAwait(false);
        await Database.DisposeAsync().ConfigureAwait(false);
    }

    private void RenewPartitions()
    {
        Database.Reconnect();
        foreach (int partition in Partitions)
            _ = Local(partition)?.RenewAsync();
    }

    /// <summary>Each partition is a shard of its own, so that they move one by one.</summary>
    private sealed class Extractor : IMessageExtractor
    {
        public string? EntityId(object message) => (message as Packet)?.Partition.ToString(CultureInfo.InvariantCulture);

        public object EntityMessage(object message) => message;

        public string? ShardId(object message) => EntityId(message);

        public string ShardId(string entityId, object? messageHint = null) => entityId;
    }
}
