using System.Diagnostics;
using Akka.Actor;
using Akka.Cluster;
using Microsoft.Extensions.Logging;

namespace ActorXml.Cluster;

/// <summary>Checks a node in with the database once a second, carries out what the <see cref="Roster"/> says, and knows whether the node can serve.</summary>
internal sealed class Admission : IAsyncDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1), IntervalUntilAdmitted = TimeSpan.FromMilliseconds(250);

    /// <summary>How long a trouble, or the end of one, must last before anything moves because of it.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(3);

    private readonly CancellationTokenSource _stopped = new();
    private readonly Akka.Cluster.Cluster _cluster;
    private readonly NodeRegister _register;
    private readonly Joiner? _joiner;
    private readonly Batcher<bool, bool> _rounds;
    private readonly ILogger _log;
    private readonly Action _lifeChanged;
    private volatile Standing _standing = new(IsAdmitted: false, null, Stopwatch.GetTimestamp());
    private string? _life;
    private long? _rivalSince;

    /// <param name="system">The node's actor system.</param>
    /// <param name="database">The store's database.</param>
    /// <param name="options">They say whether this node joins by itself.</param>
    /// <param name="log">Hears of each trouble.</param>
    /// <param name="lifeChanged">Called when PostgreSQL has restarted or been replaced.</param>
    public Admission(ActorSystem system, Database database, ClusterOptions options, ILogger log, Action lifeChanged)
    {
        (_cluster, _log, _lifeChanged) = (Akka.Cluster.Cluster.Get(system), log, lifeChanged);
        _register = new(database, options, NodeId, _cluster.SelfAddress.ToString());
        _joiner = options.FormsCluster ? new(_cluster, options.Seeds, _register, log) : null;
        _rounds = new(_ => CheckInAsync());
    }

    public long NodeId => _cluster.SelfUniqueAddress.Uid;

    public bool HasTrouble => _standing.Trouble is not null;

    public bool IsCutOff => Fitness == Fitness.CutOff;

    public Fitness Fitness => _standing is var standing && Stopwatch.GetElapsedTime(standing.Since) < Settling ? Fitness.Unsettled : standing.Trouble is null ? Fitness.Sound : Fitness.CutOff;

    public void Start()
    {
        CoordinatedShutdown.Get(_cluster.System).AddTask(CoordinatedShutdown.PhaseBeforeActorSystemTerminate, "actorxml-check-out", CheckOutAsync);
        _ = Task.Run(KeepCheckingInAsync);
    }

    /// <summary>Throws unless the node is admitted, for which it asks the database afresh.</summary>
    public async Task RequireAsync()
    {
        if (_standing.IsAdmitted || await _rounds.AskAsync(true).ConfigureAwait(false))
            return;
        throw _standing.Trouble switch
        {
            null => Failure.Unavailable("this node has not joined the cluster yet"),
            TransactionAbortedException abort => abort.Again(),
            var refusal => new ActorXmlException(refusal.Message, refusal),
        };
    }

    public async ValueTask DisposeAsync()
    {
        await _stopped.CancelAsync().ConfigureAwait(false);
        await _register.DisposeAsync().ConfigureAwait(false);
    }

    private async Task KeepCheckingInAsync()
    {
        while (!_stopped.IsCancellationRequested)
        {
            await ((Task)_rounds.AskAsync(true)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(_standing.IsAdmitted ? Interval : IntervalUntilAdmitted, _stopped.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Spares the next cluster the wait for this node's word to expire.</summary>
    private async Task<Akka.Done> CheckOutAsync()
    {
        await _stopped.CancelAsync().ConfigureAwait(false);
        await AfterLastCheckInAsync().WaitAsync(Interval).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return Akka.Done.Instance;

        async Task AfterLastCheckInAsync()
        {
            await _rounds.AskAsync(true).ConfigureAwait(false);
            await _register.CheckOutAsync().ConfigureAwait(false);
        }
    }

    /// <summary>Gives whether the node is admitted.</summary>
    private async Task<bool> CheckInAsync()
    {
        if (_stopped.IsCancellationRequested || _cluster.IsTerminated)
            return false;
        long began = Stopwatch.GetTimestamp();
        long[] members = [.. _cluster.State.Members.Select(member => (long)member.UniqueAddress.Uid).Union(_joiner?.Expected ?? [])];
        bool isMember = members.Contains(NodeId);
        try
        {
            var roster = await _register.CheckInAsync(members).ConfigureAwait(false);
            bool isAdmitted = isMember && await AdmitAsync(roster).ConfigureAwait(false);
            Note(isAdmitted, isMember && !isAdmitted ? Failure.Unavailable("the database belongs to another cluster, which this node is not part of") : null, began);
            if (_life is not null && _life != roster.Life)
                _lifeChanged();
            _life = roster.Life;
            if (!isMember && _joiner is not null)
                await _joiner.TryEnterAsync(roster).ConfigureAwait(false);
        }
        catch (ActorXmlException failure)
        {
            _rivalSince = null;
            Note(isAdmitted: false, failure, began);
            if (!isMember)
                _joiner?.GoOnWithoutDatabase(atOnce: failure is not TransactionAbortedException);
        }

        return _standing.IsAdmitted;
    }

    private async Task<bool> AdmitAsync(Roster roster)
    {
        long[] admitted = roster.AdmittedByMember();
        while (!admitted.SequenceEqual(roster.Admitted) && !await _register.TryAdmitAsync(roster, admitted, roster.Self.Members).ConfigureAwait(false))
        {
            roster = await _register.CheckInAsync(roster.Self.Members).ConfigureAwait(false);
            admitted = roster.AdmittedByMember();
        }

        _rivalSince = admitted.Contains(NodeId) ? null : _rivalSince ?? Stopwatch.GetTimestamp();

        // An actor system can join only once, and a cluster that the host has formed is not ours to end.
        if (_rivalSince is { } since && Stopwatch.GetElapsedTime(since) > Settling && _joiner is not null && _cluster.SelfMember.Status != MemberStatus.Down)
        {
            _log.LeavesRivalCluster();
            _cluster.Down(_cluster.SelfAddress);
        }

        return _rivalSince is null;
    }

    private void Note(bool isAdmitted, ActorXmlException? trouble, long began)
    {
        bool hasChanged = HasTrouble != trouble is not null;
        if (hasChanged && trouble is not null)
            _log.CannotServe(trouble is TransactionAbortedException abort ? abort.Detail : trouble.Message);
        else if (hasChanged)
            _log.CanServe();
        _standing = new(isAdmitted, trouble, hasChanged ? began : _standing.Since);
    }

    /// <param name="IsAdmitted">Whether the node may take partitions.</param>
    /// <param name="Trouble">Why it cannot serve. One that has yet to join has none.</param>
    /// <param name="Since">When the trouble began, or the last one ended.</param>
    private sealed record Standing(bool IsAdmitted, ActorXmlException? Trouble, long Since);
}
