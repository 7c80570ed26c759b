using System.Net;
using ActorXml.Samples;

namespace ActorXml.Cluster.Tests;

/// <summary>A standby that lacks the latest commits is promoted. Each test has a server of its own.</summary>
public sealed class FailoverTests
{
    private static readonly string[] Names = [.. Enumerable.Range(0, TestNode.Partitions).Select(partition => TestNode.NameIn(partition))];

    [PostgresTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_store_stays_whole_says_so_and_gives_no_version_out_again(bool nodeRestartsToo)
    {
        using var server = await StartServerAsync();
        using var backup = new TempFolder();
        var node = await ServedNode.StartAloneAsync(server.ConnectionString("postgres"));
        try
        {
            await Task.WhenAll(Names.Select(name => node.Store.PutPatientlyAsync(name, "<log/>")));
            await AppendToAllAsync(node.Store, "kept");
            using var standby = await server.CopyAsync(onSamePort: true);
            long[] lost = await AppendToAllAsync(node.Store, "lost");
            if (nodeRestartsToo)
                node.Dispose();
            await server.CrashAsync();
            await standby.PromoteAsync();
            node = nodeRestartsToo ? node.Restart() : node;
            await node.HealthAsync(HttpStatusCode.OK);

            long[] later = await AppendToAllAsync(node.Store, "later");

            Assert.True(later.Min() > lost.Max());
            await node.LineAsync(nodeRestartsToo ? "if it had later ones they are lost" : $"has lost acknowledged commits, as after a failover to a standby that was behind: versions {lost[0]} to {lost[0]}");
            node = node.Restart();
            await node.HealthAsync(HttpStatusCode.OK);
            Assert.All(await Task.WhenAll(Names.Select(node.Store.GetAsync)), xml => Assert.Equal("<log><kept/><later/></log>", xml));
            Assert.Equal(3, await node.Store.ReadHistoryAsync(Names[0]).CountAsync());
            await Assert.ThrowsAsync<VersionGoneException>(() => node.Store.ReadAsync(Names[0], lost[0]));
            await Assert.ThrowsAsync<VersionGoneException>(() => node.Store.WatchAsync(Names[0], lost[0]).FirstAsync().AsTask());
            Assert.Empty(await node.Store.CheckAsync());
            await node.Store.BackupAsync(backup.Path);
            await using var restored = await XmlStore.OpenAsync(backup.Path);
            Assert.True((await AppendToAllAsync(restored, "restored")).Min() > later.Max());
        }
        finally
        {
            node.Dispose();
        }
    }

    /// <summary>The owners here are not the node's, so nothing tells them of the failover but the fence.</summary>
    [PostgresFact]
    public async Task An_owner_that_has_not_noticed_adds_no_event_page_or_decision_and_trims_nothing()
    {
        using var server = await StartServerAsync();
        string database = server.ConnectionString("postgres");
        await using var node = await TestNode.StartAsync(database);
        await node.ReadyAsync();
        using var standby = await server.CopyAsync(onSamePort: true);
        var unaware = await new Partition(node.Node, 0).EpochAsync();
        var store = new XmlStore(unaware.Store);
        await store.PutAsync(Names[0], "<n>0</n>");
        var pages = new PartitionTables(node.Node.Database, 0, unaware.Number, () => { });
        var journal = new PartitionJournal(pages, 0, unaware.Number);
        await server.CrashAsync();
        await standby.PromoteAsync();

        // The standby is even told of the epoch, as if it had been copied just after that began.
        await Postgres.QueryAsync(database, $"UPDATE actorxml.partitions SET epoch = {unaware.Number}, life = 'earlier' WHERE partition = 0");
        node.Node.Database.Reconnect();

        Assert.Throws<TransactionAbortedException>(() => journal.TryTrim(1));
        Assert.Throws<TransactionAbortedException>(() => pages.Atomically(() => pages.Run("DELETE FROM actorxml.p0_manifest")));
        await Assert.ThrowsAsync<TransactionAbortedException>(() => node.Node.Database.CommitAsync([new(1, 0, unaware.Number, [])]));
        Assert.NotEqual(unaware.Number, (await node.Node.Database.EpochsAsync())[0]);
        await Assert.ThrowsAsync<CommitUnknownException>(() => store.RunAsync(tx => tx.SetAsync(Names[0], 1)));
        Assert.Equal(0L, await Postgres.QueryAsync(database, "SELECT (SELECT count(*) FROM actorxml.journal) + (SELECT count(*) FROM actorxml.decisions)"));
    }

    [PostgresFact]
    public async Task An_event_is_refused_if_the_one_before_it_is_missing()
    {
        using var server = await StartServerAsync();
        string database = server.ConnectionString("postgres");
        await using var node = await TestNode.StartAsync(database);
        await node.Store.PutPatientlyAsync(Names[0], "<n>0</n>");
        await node.Store.RunAsync(tx => tx.SetAsync(Names[0], 1));
        await Postgres.QueryAsync(database, "DELETE FROM actorxml.journal WHERE sequence_number = 2");

        Assert.Contains("has lost event 2", (await Assert.ThrowsAsync<CommitUnknownException>(() => node.Store.RunAsync(tx => tx.SetAsync(Names[0], 2)))).Message, StringComparison.Ordinal);
        Assert.Empty(await node.Store.CheckAsync());
    }

    [PostgresFact]
    public async Task A_commit_that_no_synchronous_standby_has_is_never_acknowledged()
    {
        using var server = await StartServerAsync();
        string database = server.ConnectionString("postgres");
        await using var node = await TestNode.StartAsync(database, callSeconds: 4);
        await node.ReadyAsync();
        await Task.WhenAll(Names.Select(name => node.Store.PutPatientlyAsync(name, "<n>0</n>")));
        XmlTransaction single = await node.Store.BeginAsync(), spanning = await node.Store.BeginAsync();
        await Task.WhenAll(single.SetAsync(Names[0], 1), spanning.SetAsync(Names[1], 1), spanning.SetAsync(Names[2], 1));
        await Postgres.QueryAsync(database, "ALTER SYSTEM SET synchronous_standby_names = 'absent'");
        await Postgres.QueryAsync(database, "SELECT pg_reload_conf()");

        // The node's own check-in shows when the setting has taken effect.
        while (await Postgres.QueryAsync(database, "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep'") is 0L)
            await Task.Yield();

        await Task.WhenAll(Assert.ThrowsAsync<CommitUnknownException>(() => single.CommitAsync()), Assert.ThrowsAsync<CommitUnknownException>(() => spanning.CommitAsync()));
        await Postgres.QueryAsync(database, "ALTER SYSTEM RESET synchronous_standby_names");
        await Postgres.QueryAsync(database, "SELECT pg_reload_conf()");
    }

    [PostgresFact]
    public async Task Of_several_hosts_a_node_leaves_a_silent_one_and_never_goes_back_to_a_former_primary()
    {
        using var first = await StartServerAsync();
        using var network = new Network();
        string firstHost = $"127.0.0.1:{network.RelayToDatabase(0, first.Port)}";
        await using (var creator = await TestNode.StartAsync(first.ConnectionString("postgres")))
            await creator.Store.PutPatientlyAsync(Names[0], "<n>0</n>");
        using var second = await first.CopyAsync(onSamePort: false);
        string both = $"Host={firstHost},127.0.0.1:{second.Port};Username=postgres;Database=postgres;Target Session Attributes=primary";
        await using (var node = await TestNode.StartAsync(both, callSeconds: 2))
        {
            await node.ReadyAsync();
            network.CutBothWays(0, Network.Database);
            await first.CrashAsync();
            await second.PromoteAsync();
            while (node.Node.Database.Servers.Current == 0)
                await Record.ExceptionAsync(() => node.Store.ListAsync());
            await node.Store.PutPatientlyAsync(Names[0], "<n>1</n>");

            await first.ResumeAsync();
            network.Heal(_ => true);
            await second.CrashAsync();
            string refusal;
            do
                refusal = (await Assert.ThrowsAsync<TransactionAbortedException>(() => node.Store.GetAsync(Names[0]))).Message;
            while (!refusal.Contains("a former primary", StringComparison.Ordinal));
            await second.ResumeAsync();
            await node.ReadyAsync();
        }

        await using var restarted = await TestNode.StartAsync(both);
        Assert.Equal("<n>1</n>", await BankNode.PatientlyAsync(() => restarted.Store.GetAsync(Names[0])));
    }

    private static Task<LocalPostgres> StartServerAsync() => LocalPostgres.StartAsync(Environment.GetEnvironmentVariable(Postgres.Variable));

    /// <summary>One transaction for each document, and its version.</summary>
    private static Task<long[]> AppendToAllAsync(XmlStore store, string element) => Task.WhenAll(Names.Select(async name =>
    {
        await store.Backend.UpdateAsync(name, XmlExpression.Of("insert node <" + element + "/> into /log"), default);
        using var snapshot = await store.ReadAsync(name);
        return snapshot.Version;
    }));
}
