using System.Diagnostics;
using Akka.Actor;
using Microsoft.Extensions.Logging;

namespace ActorXml.Cluster;

/// <summary>Brings a node into the cluster that has the database, or founds that. Left to Akka, the first seed founds one whenever the others are slow to answer.</summary>
internal sealed class Joiner(Akka.Cluster.Cluster cluster, IReadOnlyList<string> seedNames, NodeRegister register, ILogger log)
{
    /// <summary>How long a node looks for others before it takes their silence for an answer.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(4);

    /// <summary>A new request to join ends the one before, so that must have had its time.</summary>
    private static readonly TimeSpan JoinPause = TimeSpan.FromSeconds(2);

    private readonly List<Address> _seeds = [.. seedNames.Select(ClusterOptions.Split).Select(seed => new Address(cluster.SelfAddress.Protocol, cluster.System.Name, seed.Host, seed.Port))];
    private readonly Stopwatch _sameAnswers = new(), _withoutDatabase = new(), _sinceRequest = new(), _sinceExpected = new();
    private HashSet<long> _reached = [];
    private Address[] _requested = [];
    private long[] _expected = [];
    private bool _hasReported;

    /// <summary>Those whom the node is about to join, or who are about to join it. They count as its members before Akka has them.</summary>
    public long[] Expected => _sinceExpected.Elapsed < 2 * Patience ? _expected : [];

    public async Task TryEnterAsync(Roster roster)
    {
        _withoutDatabase.Reset();
        await ProbeAsync(roster).ConfigureAwait(false);
        var (joinable, outOfReach) = (roster.Joinable(_reached), roster.OutOfReach(_reached));

        // A seed that has never checked in may belong to the host's cluster without running the store.
        var strangers = _seeds.FindAll(seed => seed != cluster.SelfAddress && roster.Others.All(other => other.Address != seed.ToString()));
        if (joinable.Count > 0 && outOfReach.Count == 0)
        {
            if (await TryExpectAsync(roster, roster.WithSelf, [.. joinable.Select(member => member.Id)]).ConfigureAwait(false))
                Request([.. joinable.Select(member => Address.Parse(member.Address))]);
        }
        else if (joinable.Count == 0 && MayFound(roster, strangers) && roster.Founders(_reached) is { } founders)
        {
            if (await TryExpectAsync(roster, [roster.Self.Id], founders).ConfigureAwait(false))
                Request([cluster.SelfAddress]);
        }
        else
        {
            await WaitAsync(roster, strangers).ConfigureAwait(false);
        }
    }

    /// <summary>The host's cluster must form even if the store cannot run. If this makes a second one, the roster ends that later.</summary>
    public void GoOnWithoutDatabase(bool atOnce)
    {
        _sameAnswers.Reset();
        _withoutDatabase.Start();
        if ((atOnce || _withoutDatabase.Elapsed > Patience) && !_requested.SequenceEqual(_seeds))
            Request([.. _seeds]);
    }

    private async Task ProbeAsync(Roster roster)
    {
        var candidates = roster.Others.Where(other => other.IsPresent).Union(roster.AdmittedOthers).ToList();
        var answers = await Task.WhenAll(candidates.Select(other => PresenceActor.AskAsync(cluster.System, Address.Parse(other.Address)))).ConfigureAwait(false);
        HashSet<long> reached = [.. answers.OfType<Presence>().Select(answer => answer.Node)];
        if (!_sameAnswers.IsRunning || !reached.SetEquals(_reached))
            _sameAnswers.Restart();
        _reached = reached;
    }

    /// <summary>The first seed need not wait if nobody else can have a cluster. The others may found one only if it goes by the roster too.</summary>
    private bool MayFound(Roster roster, List<Address> strangers) =>
        _sameAnswers.Elapsed > Patience ? !strangers.Contains(_seeds[0]) : _seeds[0] == cluster.SelfAddress && strangers.Count == 0 && !roster.AdmittedOthers.Any();

    private async Task WaitAsync(Roster roster, List<Address> strangers)
    {
        if (roster.Admitted.Contains(roster.Self.Id))
            await TryExpectAsync(roster, roster.WithoutSelf, []).ConfigureAwait(false);
        var missing = roster.Holders.Where(holder => !_reached.Contains(holder.Id)).ToList();
        if (strangers.Count > 0 && !roster.Holders.Any())
            Request([.. strangers]);
        if (missing.Count == 0 || _hasReported || _sameAnswers.Elapsed < Patience)
            return;
        log.WaitsToJoin(string.Join(", ", missing.Select(holder => holder.Address)));
        _hasReported = true;
    }

    private async Task<bool> TryExpectAsync(Roster roster, long[] admitted, long[] members)
    {
        if (!await register.TryAdmitAsync(roster, admitted, members).ConfigureAwait(false))
            return false;
        _expected = members;
        _sinceExpected.Restart();
        return true;
    }

    private void Request(Address[] through)
    {
        if (_sinceRequest.Elapsed < JoinPause && _requested.Intersect(through).Any())
            return;
        cluster.JoinSeedNodes(_requested = through);
        _sinceRequest.Restart();
    }
}
