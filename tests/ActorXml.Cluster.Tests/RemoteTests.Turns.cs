namespace ActorXml.Cluster.Tests;

// Calls that overlap on one transaction.
public sealed partial class RemoteTests
{
    [PostgresFact]
    public async Task Calls_that_overlap_an_update_across_partitions_lose_no_edit()
    {
        foreach (bool remote in new[] { true, false })
        {
            var (home, counter, far) = (nodes.NewName(!remote), nodes.NewName(remote), nodes.NewName(remote: true));
            await Task.WhenAll(Store.PutAsync(home, "<n>0</n>"), Store.PutAsync(counter, "<n>0</n>"), Store.PutAsync(far, "<n>1</n>"));
            await using var tx = await Store.BeginAsync();
            var (outside, inside) = (await tx.OpenAsync(home), await tx.OpenAsync(counter));
            async Task AddAsync(int client)
            {
                for (int round = 0; round < 10; round++)
                {
                    await (client == 0
                        ? inside.UpdateAsync("replace value of node /n with /n + 1")
                        : outside.UpdateAsync($"replace value of node doc({counter})/n with doc({counter})/n + doc({far})/n"));
                }
            }

            await Task.WhenAll(AddAsync(2), AddAsync(1), AddAsync(0));
            await tx.CommitAsync();
            Assert.Equal("<n>30</n>", await Store.GetAsync(counter));
        }
    }

    [PostgresFact]
    public async Task A_commit_takes_its_turn_behind_a_write_that_waits()
    {
        foreach (bool remote in new[] { true, false })
        {
            var (held, other) = (nodes.NewName(remote), nodes.NewName(!remote));
            await Task.WhenAll(Store.PutAsync(held, "<n>0</n>"), Store.PutAsync(other, "<n>0</n>"));
            await using var reader = await Store.BeginAsync();
            await reader.NumberAsync(held);
            await using var tx = await Store.BeginAsync();
            await tx.SetAsync(other, 1);
            var root = await (await tx.OpenAsync(held)).SelectSingleAsync("/n");
            Task[] calls = [root.SetTextAsync("1").AsTask(), tx.CommitAsync()];
            await reader.RollbackAsync();
            await Task.WhenAll(calls);
            Assert.Equal(["<n>1</n>", "<n>1</n>"], [await Store.GetAsync(held), await Store.GetAsync(other)]);
        }
    }

    [PostgresFact]
    public async Task Cancelling_a_call_or_commit_behind_a_query_across_partitions_ends_both()
    {
        foreach (bool commits in new[] { true, false })
        {
            var (near, far) = (nodes.NewName(remote: false), nodes.NewName(remote: true));
            await Task.WhenAll(Store.PutAsync(near, "<n>0</n>"), Store.PutAsync(far, "<n>0</n>"));
            await using var holder = await Store.BeginAsync();
            await holder.SetAsync(far, 1);
            await using var tx = await Store.BeginAsync();
            var document = await tx.OpenAsync(near);
            var query = document.QueryAsync($"doc({far})/n/string()").AsTask();
            while (!(await Store.ListTransactionsAsync()).Any(running => running.WaitsFor.Count > 0))
                await Task.Yield();
            using var cancellation = new CancellationTokenSource();
            Task behind = commits ? tx.CommitAsync(cancellation.Token) : document.GetTextAsync(cancellation.Token).AsTask();
            await cancellation.CancelAsync();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => behind);
            await Assert.ThrowsAsync<TransactionAbortedException>(() => query);
        }
    }
}
