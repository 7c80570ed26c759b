using System.Diagnostics;
using ActorXml.Samples;
using Xunit.Abstractions;

namespace ActorXml.Cluster.Tests;

/// <summary>Three real processes with the default settings, moving money between documents while things break.</summary>
[Collection(nameof(Postgres))]
public sealed class ProcessTests(Postgres postgres, ITestOutputHelper output)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(100);

    [PostgresFact]
    public async Task No_acknowledged_transfer_is_lost_through_a_kill_a_join_a_pause_a_database_crash_and_a_leave()
    {
        using var cluster = new BankCluster(await postgres.NewDatabaseAsync());
        async Task AfterAsync(string what, Func<Task> happen)
        {
            var clock = Stopwatch.StartNew();
            await happen().WaitAsync(Patience);
            await cluster.EveryBranchCommitsAsync().WaitAsync(Patience);
            output.WriteLine($"{what}: every document took writes after {clock.Elapsed.TotalSeconds:F1} s; {cluster.Count(Outcome.Committed)} committed, {cluster.Count(Outcome.Aborted)} aborted, {cluster.Count(Outcome.Unknown)} unknown");
        }

        try
        {
            await AfterAsync("start", async () =>
            {
                await cluster.StartAsync(3);
                await cluster.Nodes[0].AskAsync("open");
                await cluster.AskAllAsync("work");
            });
            await AfterAsync("kill -9 of the oldest", () => Task.Run(() => cluster.Kill(cluster.Nodes[0])));
            await AfterAsync("join", async () =>
            {
                await cluster.StartAsync(1);
                await cluster.Nodes[2].AskAsync("work");
                while (!cluster.Nodes[2].Log.Any(line => line.Contains("runs on this node", StringComparison.Ordinal)))
                    await cluster.EveryBranchCommitsAsync();
            });

            var paused = cluster.Nodes[1];
            await AfterAsync("SIGSTOP", () => paused.Process.SignalAsync("STOP"));
            await AfterAsync("SIGCONT", async () =>
            {
                await paused.Process.SignalAsync("CONT");
                await paused.Process.WaitForExitAsync();
                cluster.Nodes.Remove(paused);
            });
            await AfterAsync("database crash", async () =>
            {
                await (await postgres.Server).CrashAsync();
                await cluster.NextAbortAsync();
                await (await postgres.Server).ResumeAsync();
            });
            await AfterAsync("leave", async () =>
            {
                var leaving = cluster.Nodes[0];
                await leaving.AskAsync("rest");
                leaving.Process.StandardInput.Close();
                await leaving.Process.WaitForExitAsync();
                cluster.Nodes.Remove(leaving);
            });
            Assert.Empty(await cluster.AuditAsync().WaitAsync(Patience));
        }
        catch
        {
            foreach (var node in cluster.EverStarted)
                output.WriteLine($"== {node.Process.Id}\n{string.Join('\n', node.Log.Where(line => !line.Contains("   at ", StringComparison.Ordinal)).TakeLast(400))}");
            throw;
        }
    }
}
