using ActorXml.Samples;
using Akka.Actor;

namespace ActorXml.Cluster.Tests;

/// <summary>Failures at chosen moments.</summary>
[Collection(nameof(Postgres))]
public sealed class RecoveryTests(Postgres postgres)
{
    private const long NodeId = 1;

    private static readonly string A = TestNode.NameIn(0), B = TestNode.NameIn(1), New = TestNode.NameIn(1, "new");

    [PostgresFact]
    public async Task A_commit_across_partitions_is_whole_or_absent_whoever_fails_before_whichever_step()
    {
        string database = await postgres.NewDatabaseAsync();
        await using var node = await TestNode.StartAsync(database, new() { CheckpointBytes = 1 }, callSeconds: 4);
        await node.ReadyAsync();
        foreach (var (step, voterFails, callerFails) in from step in new[] { "prepare", "decide", "finish" } from who in new[] { 1, 2, 3 } select (step, (who & 1) != 0, (who & 2) != 0))
        {
            if (step == "prepare" && callerFails)
                continue;
            await BankNode.PatientlyAsync(() => ResetAsync(node.Store));
            TaskCompletionSource reached = new(), resume = new();
            var transaction = new XmlTransaction(new ClusterTransaction(node.Node, new(), Attempt.Only())
            {
                BeforeStep = name => name == step && reached.TrySetResult() ? resume.Task : Task.CompletedTask,
            });
            await transaction.SetAsync(A, 1);
            await transaction.SetAsync(B, 1);
            await transaction.ImportAsync(New, new MemoryStream("<new/>"u8.ToArray()));
            var commit = transaction.CommitAsync();
            Assert.Same(reached.Task, await Task.WhenAny(reached.Task, commit));
            if (voterFails)
            {
                (await node.Node.Local(1).EpochAsync()).End();
                await BankNode.PatientlyAsync(() => node.Node.Local(1).EpochAsync().AsTask());
            }

            if (!callerFails)
                resume.SetResult();

            // This read waits for the voters' locks, so with a silent caller they must find the outcome by themselves.
            int expected = step == "finish" ? 1 : 0;
            var found = await BankNode.PatientlyAsync(() => node.Store.RunAsync(async tx => (await tx.NumberAsync(A), await tx.NumberAsync(B), (await tx.ListAsync()).Count(name => name == New))));
            Assert.Equal((step, voterFails, callerFails, (expected, expected, expected)), (step, voterFails, callerFails, found));
            resume.TrySetResult();
            await (expected == 1 ? commit : Assert.ThrowsAsync<TransactionAbortedException>(() => commit));
            Assert.Equal($"<n>{expected}</n>", await node.Store.GetAsync(B));
            Assert.Equal(0L, await Postgres.QueryAsync(database, "SELECT count(changes) FROM actorxml.decisions"));
            Assert.Empty(await node.Store.CheckAsync());
        }
    }

    [PostgresFact]
    public async Task Decisions_that_build_on_each_other_are_carried_out_in_order_though_the_journal_has_none_of_them()
    {
        const int Commits = 8;
        string database = await postgres.NewDatabaseAsync();
        await using var node = await TestNode.StartAsync(database, callSeconds: 10);
        await node.ReadyAsync();
        await ResetAsync(node.Store);
        List<Task> commits = [];
        await using (var blocker = await node.Node.Database.Source.OpenConnectionAsync())
        {
            await Database.Command(blocker, "BEGIN; LOCK actorxml.journal IN SHARE MODE", []).ExecuteNonQueryAsync();
            for (int value = 1; value <= Commits; value++)
            {
                var decided = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                var transaction = new XmlTransaction(new ClusterTransaction(node.Node, new(), Attempt.Only())
                {
                    BeforeStep = step => Task.FromResult(step == "finish" && decided.TrySetResult()),
                });
                foreach (string name in new[] { A, B })
                    await (await transaction.OpenAsync(name)).UpdateAsync($"insert node element e {{ attribute n {{ {value} }} }} into (/n//*, /n)[not(*)]");
                commits.Add(transaction.CommitAsync());
                await decided.Task;
            }

            // The rows come back in the order of the table, which this reverses. Then the journal's waiting writes fail.
            await Postgres.QueryAsync(database, """
                CREATE TEMP TABLE old AS SELECT ctid AS place, * FROM actorxml.decisions; DELETE FROM actorxml.decisions;
                INSERT INTO actorxml.decisions SELECT partition, transaction, changes FROM old ORDER BY place DESC;
                UPDATE actorxml.partitions SET epoch = epoch + 1
                """);
            await Database.Command(blocker, "ROLLBACK", []).ExecuteNonQueryAsync();
        }

        await Task.WhenAll(commits);
        foreach (string name in new[] { A, B })
        {
            using var snapshot = await BankNode.PatientlyAsync(() => node.Store.ReadAsync(name));
            Assert.Equal(string.Join('\n', Enumerable.Range(1, Commits)), $"{snapshot.Query("//e/string(@n)")}");
        }

        Assert.Empty(await node.Store.CheckAsync());
    }

    [PostgresFact]
    public async Task An_optimistic_vote_keeps_out_commits_that_meet_it()
    {
        await using var node = await TestNode.StartAsync(await postgres.NewDatabaseAsync(), new() { Protocol = Protocol.Optimistic });
        await node.ReadyAsync();
        await ResetAsync(node.Store);
        await node.Store.PutAsync(New, "<n>0</n>");
        var voter = new XmlTransaction(new ClusterTransaction(node.Node, new(), Attempt.Only())
        {
            BeforeStep = async step =>
            {
                Func<XmlTransaction, Task>[] rivals = [tx => tx.SetAsync(New, 5), tx => tx.SetAsync(B, 5), async tx => _ = await tx.NumberAsync(A) + await tx.NumberAsync(B)];
                foreach (var rival in step == "finish" ? rivals : [])
                    Assert.Equal(AbortReason.Conflict, (await Assert.ThrowsAsync<TransactionAbortedException>(() => node.Store.RunAsync(rival, new() { MaxAttempts = 1 }))).Reason);
            },
        });
        await voter.SetAsync(A, 1);
        await voter.SetAsync(B, await voter.NumberAsync(New) + 1);
        await voter.CommitAsync();
        Assert.Equal("<n>1</n>", await node.Store.GetAsync(B));
    }

    [PostgresFact]
    public async Task A_former_owner_neither_commits_nor_answers_with_old_data_even_after_the_journal_is_trimmed()
    {
        string database = await postgres.NewDatabaseAsync();
        await using var former = await TestNode.StartAsync(database);
        await former.ReadyAsync();
        string[] names = [.. Enumerable.Range(0, TestNode.Partitions).Select(partition => TestNode.NameIn(partition))];
        await Task.WhenAll(names.Select(name => former.Store.PutAsync(name, "<n>0</n>")));
        XmlTransaction writer = await former.Store.BeginAsync(), reader = await former.Store.BeginAsync();
        await writer.SetAsync(names[0], -1);

        // This brings the page into memory, where no fence guards it.
        Assert.Equal(0, await reader.NumberAsync(names[1]));

        // The successors stand for those on another node, which the former owners have not heard of.
        await Task.WhenAll(names.Select(async (name, number) =>
        {
            var successor = new Partition(former.Node, number);
            var store = new XmlStore((await successor.EpochAsync()).Store);
            for (int value = 1; value <= 5; value++)
                await store.RunAsync(tx => tx.SetAsync(name, value));
            await successor.CloseAsync();
        }));

        // The sequence number that the former owner would write next is free again.
        Assert.Equal(0L, await Postgres.QueryAsync(database, "SELECT count(*) FROM actorxml.journal WHERE sequence_number = 2"));
        Assert.Contains("new owner", (await Assert.ThrowsAsync<CommitUnknownException>(() => writer.CommitAsync())).Message, StringComparison.Ordinal);
        Assert.Equal(0, await reader.NumberAsync(names[1]));
        Assert.Equal(AbortReason.Unavailable, (await Assert.ThrowsAsync<TransactionAbortedException>(() => reader.CommitAsync())).Reason);
        Assert.All(await Task.WhenAll(names.Select(former.Store.GetAsync)), xml => Assert.Equal("<n>5</n>", xml));
    }

    [PostgresFact]
    public async Task A_former_owner_that_only_ever_votes_finds_out_and_starts_again()
    {
        string database = await postgres.NewDatabaseAsync();
        await using var node = await TestNode.StartAsync(database);
        await node.ReadyAsync();
        await ResetAsync(node.Store);
        Task SetBothAsync(int value) => node.Store.RunAsync(tx => Task.WhenAll(tx.SetAsync(A, value), tx.SetAsync(B, value)));

        // The pages are in memory after this, and the journal is idle.
        await SetBothAsync(1);
        await Postgres.QueryAsync(database, "UPDATE actorxml.partitions SET epoch = epoch + 1 WHERE partition = 1");

        await SetBothAsync(2);

        Assert.Equal("<n>2</n>", await node.Store.GetAsync(B));
    }

    [PostgresFact]
    public async Task A_partition_that_runs_a_second_time_in_one_cluster_is_stopped()
    {
        string database = await postgres.NewDatabaseAsync();
        await using var first = await TestNode.StartAsync(database, partitions: 1);
        await first.Store.PutPatientlyAsync(A, "<n>0</n>");
        await using var second = await TestNode.StartAsync(database, seed: first, partitions: 1);
        var stray = second.Node.System.ActorOf(Props.Create(() => new PartitionActor(second.Node, 0)));

        await stray.WatchAsync();

        await second.Store.PutPatientlyAsync(A, "<n>1</n>");
        Assert.Equal("<n>1</n>", await BankNode.PatientlyAsync(() => first.Store.GetAsync(A)));
        Assert.Single([first, second], node => node.Node.Local(0) is not null);
    }

    [PostgresFact]
    public async Task A_writer_that_stands_still_inside_the_fence_does_not_hold_up_its_successor()
    {
        string database = await postgres.NewDatabaseAsync();
        await using var access = new Database(new(new ClusterOptions { ConnectionString = database }.ConnectionStringWithDefaults()));
        long epoch = await AdmitAndTakeOverAsync(access);
        var tables = new PartitionTables(access, 0, epoch, () => { });
        Assert.Throws<TransactionAbortedException>(() => tables.Atomically(() =>
        {
            tables.Run("DELETE FROM actorxml.p0_manifest");
            Assert.True(Task.Run(() => access.TakeOverAsync(0, NodeId)).GetAwaiter().GetResult() > epoch);
        }));
        Assert.Equal(1L, await Postgres.QueryAsync(database, "SELECT count(*) FROM actorxml.p0_manifest"));

        Assert.Contains("not admitted", (await Assert.ThrowsAsync<TransactionAbortedException>(() => access.TakeOverAsync(0, NodeId + 1))).Message, StringComparison.Ordinal);

        await using var misfit = await TestNode.StartAsync(database, partitions: 5);
        Assert.Contains("has 12 partitions", (await Assert.ThrowsAsync<ActorXmlException>(() => misfit.Store.ListAsync())).Message, StringComparison.Ordinal);
    }

    [PostgresFact]
    public async Task A_database_that_stands_still_gives_an_error_that_names_it()
    {
        string database = await postgres.NewDatabaseAsync();
        await using var access = new Database(new(new ClusterOptions { ConnectionString = database, CallTimeout = TimeSpan.FromSeconds(1) }.ConnectionStringWithDefaults()));
        Assert.Equal(5, new Npgsql.NpgsqlConnectionStringBuilder(access.Source.ConnectionString).CommandTimeout);
        long epoch = await AdmitAndTakeOverAsync(access);
        await using (var blocker = await access.Source.OpenConnectionAsync())
        {
            await Database.Command(blocker, "BEGIN; LOCK actorxml.partitions", []).ExecuteNonQueryAsync();
            var decision = access.CommitAsync([new(1, 0, epoch, [])]);
            Assert.Contains("PostgreSQL", (await Assert.ThrowsAsync<TransactionAbortedException>(access.EpochsAsync)).Message, StringComparison.Ordinal);
            await Assert.ThrowsAsync<CommitUnknownException>(() => decision);
            await Database.Command(blocker, "ROLLBACK", []).ExecuteNonQueryAsync();
        }

        Assert.Equal(epoch, (await access.EpochsAsync())[0]);
    }

    private static async Task<long> AdmitAndTakeOverAsync(Database access)
    {
        await using var register = new NodeRegister(access, new() { ConnectionString = access.Source.ConnectionString }, NodeId, "here");
        Assert.True(await register.TryAdmitAsync(await register.CheckInAsync([NodeId]), [NodeId], [NodeId]));
        return await access.TakeOverAsync(0, NodeId);
    }

    private static Task<bool> ResetAsync(XmlStore store) => store.RunAsync(async tx =>
    {
        foreach (string name in new[] { A, B })
            await tx.ImportAsync(name, new MemoryStream("<n>0</n>"u8.ToArray()), new() { Replace = true });
        if (await tx.LockDocumentAsync(New) is not null)
            await tx.DropAsync(New);
        return true;
    });
}
