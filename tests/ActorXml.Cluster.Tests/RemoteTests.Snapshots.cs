using System.Text;

namespace ActorXml.Cluster.Tests;

/// <summary>Snapshots of groups that are too large to copy.</summary>
public sealed partial class RemoteTests
{
    private static readonly string Rows = $"<r xmlns:p='urn:p'>\n{string.Concat(Enumerable.Range(0, 30_000).Select(number => $"  <p:e n='{number}'>é{number}</p:e>\n"))}</r>";

    [PostgresFact]
    public async Task Queries_go_to_the_data_and_answer_as_in_an_embedded_store()
    {
        string far = nodes.NewName(remote: true);
        using var folder = new TempFolder();
        await using var embedded = await XmlStore.OpenAsync(folder.Path);
        await Task.WhenAll(embedded.PutAsync(far, Rows), Store.PutAsync(far, Rows));
        async Task<object[]> AskAsync(XmlStore store)
        {
            using var snapshot = await store.ReadAsync(far);
            var (lines, items) = (new MemoryStream(), new List<string>());
            return
            [
                snapshot.Evaluate($"string(/r/*[@n = {7}])"), snapshot.Query("(1.5, xs:date('2020-01-02'), /r/*[2], ())").Select(item => (item.Value, $"{item}")).ToList(), snapshot.Query("()").Count,
                snapshot.Explain("/r/*[@n = 7]"), await snapshot.WriteQueryAsync("/r/*, /r", lines), lines.ToArray(), snapshot.QueryEach("/r/*", item => items.Add($"{item}")), items,
                Assert.Throws<QueryException>(() => snapshot.Query("1 +")).Message, Assert.Throws<QueryException>(() => snapshot.QueryEach("/r/*, 1 idiv count(/x)", _ => { })).Message,
                Assert.Throws<InvalidOperationException>(() => snapshot.QueryEach("/r/*", _ => throw new InvalidOperationException("mine"))).Message,
            ];
        }

        var expected = await AskAsync(embedded);
        var calls = await CallsOfAsync(async () => Assert.Equal(expected, await AskAsync(Store)));

        Assert.Equal([typeof(FetchSnapshot), typeof(RunQuery), typeof(FetchMoreOfQuery), typeof(EndQuery)], calls.Select(call => call.GetType()).Distinct());
        Assert.Empty(nodes.Caller.Node.Copies.GroupOf(far));
    }

    [PostgresFact]
    public async Task An_export_fetches_only_its_own_document_and_a_query_reaches_other_groups()
    {
        var (group, near) = (NewRemoteGroup(), nodes.NewName(remote: false));
        await Task.WhenAll(Store.PutAsync($"{group}large", Rows), Store.PutAsync($"{group}small", "<n>1</n>"), Store.PutAsync(near, "<n>2</n>"));
        using var snapshot = await Store.ReadAsync($"{group}small");

        Assert.Equal("30003", $"{snapshot.Query($"/n + doc({near})/n + count(doc({group + "large"})/r/*)")}");
        Assert.Equal("1", snapshot.CreateNavigator().Value);
        Assert.Equal([$"{group}small"], nodes.Caller.Node.Copies.GroupOf(group).Keys);
        await Store.RunAsync(async tx =>
        {
            var node = await tx.OpenAsync(near);
            Assert.Contains("transaction's node", Assert.Throws<ActorXmlException>(() => snapshot.Query($"count({node})")).Message, StringComparison.Ordinal);
        });
    }

    [PostgresFact]
    public async Task A_snapshot_keeps_its_state_through_edits_a_drop_and_a_new_owner_or_says_that_it_cannot()
    {
        var (group, near) = (NewRemoteGroup(), nodes.NewName(remote: false));
        var (large, small) = ($"{group}large", $"{group}small");
        await Task.WhenAll(Store.PutAsync(large, Rows), Store.PutAsync(small, "<n>1</n>"), Store.PutAsync(near, "<n>2</n>"));
        XmlExpression both = $"count(/r/*) + doc({small})/n";
        async Task RestartAsync() => (await nodes.Other.Node.Local(nodes.Other.Node.PartitionOf(large)).EpochAsync()).End();
        using XmlSnapshot snapshot = await Store.ReadAsync(large), earlier = await Store.ReadAsync(large, snapshot.Version);
        await Store.Backend.UpdateAsync(large, "delete node /r/*[1]", default);
        await Store.RunAsync(tx => tx.SetAsync(small, 5));
        await Store.PutAsync($"{group}later", "<n/>");

        await RestartAsync();

        Assert.Equal("30001", $"{snapshot.Query(both)}");
        Assert.ThrowsAny<ActorXmlException>(() => snapshot.Query($"doc({group + "later"})"));
        Assert.Equal("30000", earlier.Evaluate("count(/r/*)"));
        var exported = new MemoryStream();
        await snapshot.ExportAsync(exported);
        Assert.Equal(Rows, Encoding.UTF8.GetString(exported.ToArray()));
        Assert.Equal(AbortReason.Conflict, Assert.Throws<TransactionAbortedException>(() => snapshot.Query($"doc({near})")).Reason);

        await Store.DropAsync(small);
        Assert.Equal("30001", $"{snapshot.Query(both)}");
        await RestartAsync();
        Assert.Contains("Take a new snapshot", Assert.Throws<TransactionAbortedException>(() => snapshot.Query(both)).Message, StringComparison.Ordinal);
    }

    [PostgresFact]
    public async Task A_cancelled_query_stops_on_the_other_node()
    {
        string far = nodes.NewName(remote: true);
        await Store.PutAsync(far, Rows);
        var (node, partition) = (nodes.Caller.Node, nodes.Caller.Node.PartitionOf(far));
        var key = (SnapshotKey)await node.CallOnceAsync(partition, new FetchSnapshot(Random.Shared.NextInt64(), far, null, false, []));
        await node.CallOnceAsync(partition, new EndQuery(key.Lease, 1));
        const string endless = "count(for $a in /r/*, $b in /r/*, $c in /r/* where $a/@n + $b/@n + $c/@n < 0 return 1)";
        await Assert.ThrowsAsync<TransactionAbortedException>(() => node.CallOnceAsync(partition, new RunQuery(key, 1, QueryForm.Gathered, endless)));

        using var snapshot = await Store.ReadAsync(far);
        using var cancellation = new CancellationTokenSource();
        var calls = await CallsOfAsync(() => Task.FromResult(Assert.ThrowsAny<OperationCanceledException>(() => snapshot.QueryEach($"/r/*, {endless}".ToString(), _ => cancellation.Cancel(), cancellation.Token))));
        Assert.IsType<EndQuery>(calls[^1]);
    }

    private string NewRemoteGroup() =>
        Enumerable.Range(0, 1000).Select(_ => $"{{{Guid.NewGuid():N}}}").First(group => nodes.Caller.Node.Local(nodes.Caller.Node.PartitionOf(group)) is null);
}
