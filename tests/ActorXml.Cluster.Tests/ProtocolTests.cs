namespace ActorXml.Cluster.Tests;

[Collection(nameof(Postgres))]
public sealed class ProtocolTests(Postgres postgres)
{
    public static TheoryData<Protocol> Protocols => [.. Enum.GetValues<Protocol>()];

    /// <summary>
    /// Each writer sets its own counter to one more than the highest of all. In any serial order the highest ends as the
    /// number of commits; a write skew or a lost update leaves it lower. Each also moves a coin, and readers count the coins.
    /// </summary>
    [PostgresTheory]
    [MemberData(nameof(Protocols))]
    public async Task Transactions_across_partitions_are_serializable(Protocol protocol)
    {
        const int rounds = 6;
        await using var node = await TestNode.StartAsync(await postgres.NewDatabaseAsync(), new() { Protocol = protocol, CheckpointBytes = 2000 });
        await node.ReadyAsync();
        var store = node.Store;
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
            RepeatAsync(async tx => Assert.Equal(0, await tx.NumberAsync(purses[0]) + await tx.NumberAsync(purses[1])))]);

        Assert.Equal(rounds * counters.Length, await store.RunAsync(tx => HighestAsync(tx, 0)));
        Assert.Equal([$"<n>{rounds}</n>", $"<n>{-rounds}</n>"], await Task.WhenAll(purses.Select(store.GetAsync)));
        Assert.Empty(await store.CheckAsync());
    }
}
