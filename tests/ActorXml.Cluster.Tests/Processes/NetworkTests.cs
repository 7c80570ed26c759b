using System.Diagnostics;
using System.Net;
using ActorXml.Samples;
using Npgsql;
using Xunit.Abstractions;

namespace ActorXml.Cluster.Tests;

/// <summary>Three servers with the default timings take transfers while links break. Nobody restarts a process unless the test kills it.</summary>
[Collection(nameof(Postgres))]
public sealed class NetworkTests(Postgres postgres, ITestOutputHelper output) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(100);
    private static readonly int[] All = [0, 1, 2];

    private readonly TempFolder _folder = new();
    private readonly Network _network = new();
    private ServedNode[] _nodes = [];
    private Ledger _ledger;
    private string _database;

    public void Dispose()
    {
        _ledger?.Dispose();
        output.WriteLine($"== latest failures\n{_ledger?.LatestFailures}");
        foreach (var (number, node) in _nodes.Index())
        {
            node.Dispose();
            output.WriteLine($"== node {number}\n{node.Log}");
        }

        _network.Dispose();
        _folder.Dispose();
    }

    [PostgresFact]
    public async Task Writes_resume_and_none_is_lost_when_links_between_nodes_break()
    {
        await StartAsync();
        await BreakAsync("the first seed from both others", () => _network.CutBothWays(0, 1, 2), serving: [1, 2], failing: [0]);
        await BreakAsync("all that one node sends to the others", () => Array.ForEach([0, 2], to => _network.Cut(1, to)), serving: [0, 2], failing: [1]);
        await BreakAsync("one link, in one direction", () => _network.Cut(2, 0), serving: [1], failing: []);

        _network.CutBothWays(0, 1, 2);
        _network.CutBothWays(1, 2);
        await AfterAsync("every link", () => _ledger.WritesAsync());
        int alone = Array.FindIndex(await Task.WhenAll(_nodes.Select(node => Record.ExceptionAsync(() => node.Store.ListAsync()))), failure => failure is null);
        _network.Heal(link => link.From != alone && link.To != alone);
        await AfterAsync("the link between the two that wait is mended", () => _ledger.WritesAsync([.. All.Where(node => node != alone)]));
        await HealAsync();
        await _ledger.AuditAsync();
    }

    [PostgresFact]
    public async Task Writes_resume_and_none_is_lost_when_links_to_the_database_break()
    {
        await StartAsync();
        await BreakAsync("the oldest node from the database", () => _network.CutBothWays(0, Network.Database), serving: [1, 2], failing: [0]);
        await BreakAsync("the database's answers to one node", () => _network.Cut(Network.Database, 1), serving: [0, 2], failing: [1]);
        await BreakAsync("one node's statements", () => _network.Cut(2, Network.Database), serving: [0, 1], failing: [2]);
        await BreakAsync("one node from everything", () => _network.CutBothWays(0, 1, 2, Network.Database), serving: [1, 2], failing: [0]);
        await _ledger.AuditAsync();
    }

    [PostgresFact]
    public async Task A_first_seed_that_restarts_while_the_others_stand_still_ends_up_in_their_cluster()
    {
        await StartAsync();
        await Task.WhenAll(_nodes[1].Process.SignalAsync("STOP"), _nodes[2].Process.SignalAsync("STOP"));

        // The test says when the others' word expires, however long the seed takes to start.
        string ofOthers = $"WHERE address NOT LIKE '%{Network.HostOf(0)}:%'";
        await Postgres.QueryAsync(_database, $"UPDATE actorxml.nodes SET seen = now() + interval '1 hour' {ofOthers}");
        _nodes[0] = _nodes[0].Restart();
        await _nodes[0].LineAsync("waits to join").WaitAsync(Patience);
        await _nodes[0].HealthAsync(HttpStatusCode.ServiceUnavailable).WaitAsync(Patience);

        // Once it has, the seed founds a cluster after all.
        await Postgres.QueryAsync(_database, $"UPDATE actorxml.nodes SET seen = now() - interval '1 minute' {ofOthers}");
        await AfterAsync("the seed is alone", () => _ledger.WritesAsync(0));
        await Task.WhenAll(_nodes[1].Process.SignalAsync("CONT"), _nodes[2].Process.SignalAsync("CONT"));
        await HealAsync();
        await _ledger.AuditAsync();
    }

    private async Task StartAsync()
    {
        _database = await postgres.NewDatabaseAsync();
        int[] ports = [.. All.Select(_ => LocalPostgres.FreePort())];
        _nodes = [.. All.Select(node =>
        {
            _network.RelayToNode(node, ports[node]);
            var journal = new NpgsqlConnectionStringBuilder(_database);
            journal.Port = _network.RelayToDatabase(node, journal.Port);
            File.WriteAllText(_folder[$"{node}.conf"], $"akka.remote.dot-netty.tcp.public-hostname = \"{Network.HostOf(node)}\"");
            return ServedNode.Start([
                "--journal", $"{journal}", "--node", $"127.0.0.1:{ports[node]}", "--akka-config", _folder[$"{node}.conf"], "--seed", .. All.Select(seed => $"{Network.HostOf(seed)}:{ports[seed]}")]);
        })];
        await Task.WhenAll(_nodes.Select(node => node.HealthAsync(HttpStatusCode.OK))).WaitAsync(Patience);
        await (_ledger = new(node => _nodes[node].Store)).OpenAsync(_nodes.Length);
        await AfterAsync("start", () => _ledger.WritesAsync(All));
    }

    private async Task BreakAsync(string what, Action cut, int[] serving, int[] failing)
    {
        cut();
        await AfterAsync(what, () => _ledger.WritesAsync(serving));
        await Task.WhenAll(failing.Select(node => _nodes[node].HealthAsync(HttpStatusCode.ServiceUnavailable))).WaitAsync(Patience);
        await HealAsync();
    }

    /// <summary>Ends when the three are one cluster again, and each has its share of the partitions.</summary>
    private async Task HealAsync()
    {
        _network.Heal(_ => true);
        await AfterAsync("  healed", async () =>
        {
            const string united = "SELECT count(*) FROM actorxml.nodes, actorxml.admitted WHERE id = ANY (nodes) AND members @> nodes AND members <@ nodes";
            do
                await _ledger.WritesAsync(All);
            while (await Postgres.QueryAsync(_database, united) is not 3L);
        });
        await AfterAsync("  spread", async () =>
        {
            while (!Array.TrueForAll(_nodes, node => node.PartitionsHeld > 0))
                await _ledger.WritesAsync(All);
            await _ledger.WritesAsync(All);
        });
    }

    private async Task AfterAsync(string what, Func<Task> writes)
    {
        var clock = Stopwatch.StartNew();
        await writes().WaitAsync(Patience);
        output.WriteLine($"{DateTime.UtcNow:mm:ss.f} {what}: every document took writes after {clock.Elapsed.TotalSeconds:F1} s; {_ledger.Summary}");
    }
}
