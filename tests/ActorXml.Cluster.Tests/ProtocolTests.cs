namespace ActorXml.Cluster.Tests;

[Collection(nameof(Postgres))]
public sealed class ProtocolTests(Postgres postgres)
{
    public static TheoryData<Protocol> Protocols => [.. Enum.GetValues<Protocol>()];

    /// <summary>
    /// Each writer sets its own counter to one more than the highest of all. In any serial order the highest ends as the
    /// number of commits; a write skew or a lost update leaves it lower. Others move coins, by nodes and by a statement, and readers and a backup count them.
    /// </summary>
    [PostgresTheory]
    [MemberData(nameof(Protocols))]
    public async Task Transactions_across_partitions_are_serializable(Protocol protocol)
    {
        const int rounds = 6;
        await using var node = await TestNode.StartAsync(await postgres.NewDatabaseAsync(), new() { Protocol = protocol, CheckpointBytes = 2000 });
        await node.ReadyAsync();
        var store = node.Store;
        using var folder = new TempFolder();
        string[] counters = [.. Enumerable.Range(0, 3).Select(partition => TestNode.NameIn(partition))], purses = [TestNode.NameIn(2, "purse"), TestNode.NameIn(3, "purse")];
        await Task.WhenAll(counters.Concat(purses).Select(name => store.PutAsync(name, "<n>0</n>")));

        async Task RepeatAsync(Func<XmlTransaction, Task> work)
        {
            for (int round = 0; round < rounds; round++)
                await store.RunAsync(work);
        }

        async Task<int> HighestAsync(XmlTransaction tx, int first)
        {
            int highest = 0;
            for (int i = 0; i < counters.Length; i++)
                highest = Math.Max(highest, await tx.NumberAsync(counters[(first + i) % counters.Length]));
            return highest;
        }

        await Task.WhenAll([
            .. counters.Select((own, index) => RepeatAsync(async tx => await tx.SetAsync(own, await HighestAsync(tx, index) + 1))),
            .. purses.Select((from, index) => RepeatAsync(async tx =>
            {
                await tx.SetAsync(from, await tx.NumberAsync(from) - 1 - index);
                await tx.SetAsync(purses[1 - index], await tx.NumberAsync(purses[1 - index]) + 1 + index);
            })),
            RepeatAsync(async tx => await (await tx.OpenAsync(purses[0])).UpdateAsync($"replace value of node /n with /n + 5, replace value of node doc({purses[1]})/n with doc({purses[1]})/n - 5")),
            Task.Run(async () =>
            {
                await store.BackupAsync(folder["copy"]);
                await using var copy = await XmlStore.OpenAsync(folder["copy"], new() { StartsOnFirstWrite = true });
                using var snapshot = await copy.ReadAsync(purses[0]);
                Assert.Equal("0", $"{snapshot.Query($"/n + doc({purses[1]})/n")}");
            }),
            RepeatAsync(async tx => Assert.Equal(0, await tx.NumberAsync(purses[0]) + await tx.NumberAsync(purses[1])))]);

        Assert.Equal(rounds * counters.Length, await store.RunAsync(tx => HighestAsync(tx, 0)));
        Assert.Equal([$"<n>{6 * rounds}</n>", $"<n>{-6 * rounds}</n>"], await Task.WhenAll(purses.Select(store.GetAsync)));
        Assert.Empty(await store.CheckAsync());
    }

    [PostgresFact]
    public async Task Optimistic_transactions_across_partitions_get_their_turn_and_never_lose_if_they_declare()
    {
        const int clients = 6, rounds = 10;
        await using var node = await TestNode.StartAsync(await postgres.NewDatabaseAsync(), new() { Protocol = Protocol.Optimistic });
        await node.ReadyAsync();
        string[] names = [TestNode.NameIn(0), TestNode.NameIn(1)];
        await Task.WhenAll(names.Select(name => node.Store.PutAsync(name, "<n>0</n>")));
        async Task AddAsync(XmlTransaction tx, IEnumerable<string> to)
        {
            foreach (string name in to)
                await tx.SetAsync(name, await tx.NumberAsync(name) + 1);
        }

        await Task.WhenAll(Enumerable.Range(0, clients).Select(client => Task.Run(async () =>
        {
            string[] order = client % 2 == 0 ? names : [names[1], names[0]];
            for (int round = 0; round < rounds; round++)
                await node.Store.RunAsync(tx => AddAsync(tx, order), new() { MaxAttempts = 1, Declared = [.. order.Select(name => DeclaredOperation.Replace(name, "/n"))] });
        })));
        Assert.Equal($"<n>{clients * rounds}</n>", await node.Store.GetAsync(names[1]));

        // A rival commits in the middle of every attempt, until the attempt has its turn and the rival must wait.
        List<Task> rivals = [];
        await node.Store.RunAsync(
            async tx =>
            {
                await AddAsync(tx, names);
                rivals.Add(node.Store.RunAsync(rival => AddAsync(rival, [names[1], names[0]])));
                while (!rivals[^1].IsCompleted && !(await node.Store.ListTransactionsAsync()).Any(running => running.WaitsFor.Count > 0))
                    await Task.Yield();
            },
            new() { MaxAttempts = 5 });
        await Task.WhenAll(rivals);
        Assert.Equal($"<n>{clients * rounds + rivals.Count + 1}</n>", await node.Store.GetAsync(names[0]));
    }
}
