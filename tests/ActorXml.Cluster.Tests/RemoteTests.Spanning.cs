namespace ActorXml.Cluster.Tests;

// Expressions and backups that reach over several partitions. They share the class's nodes, which are slow to start.
public sealed partial class RemoteTests
{
    [PostgresFact]
    public async Task Queries_and_updates_across_partitions_do_what_they_do_in_an_embedded_store()
    {
        using var folder = new TempFolder();
        await using var embedded = await XmlStore.OpenAsync(folder.Path);
        foreach (bool remote in new[] { true, false })
        {
            string set = $"set-{remote}";
            string[] names = [nodes.NewName(remote, $"{set}/a"), nodes.NewName(!remote, $"{set}/b"), nodes.NewName(remote, $"{set}/c")];
            Assert.Equal(await SpanAsync(embedded, set, names), await SpanAsync(Store, set, names));
        }
    }

    [PostgresFact]
    public async Task A_snapshot_reaches_other_partitions_without_locks_and_never_shows_two_states()
    {
        var (home, far, later) = (nodes.NewName(remote: false), nodes.NewName(remote: true), nodes.NewName(remote: true));
        await Task.WhenAll(new[] { home, far, later }.Select(name => Store.PutAsync(name, "<n>1</n>")));
        await using var writer = await Store.BeginAsync();
        foreach (string name in new[] { home, far, later })
            await writer.SetAsync(name, 10);
        using var snapshot = await Store.ReadAsync(home);
        Assert.Equal("2", $"{snapshot.Query($"/n + doc({far})/n")}");
        await writer.CommitAsync();
        Assert.Equal("2", $"{snapshot.Query($"/n + doc({far})/n")}");
        Assert.Equal(AbortReason.Conflict, Assert.Throws<TransactionAbortedException>(() => snapshot.Query($"/n + doc({later})/n")).Reason);
    }

    [PostgresFact]
    public async Task A_snapshot_streams_nothing_of_another_partition_that_does_not_fit_its_own_state()
    {
        var (home, far) = (nodes.NewName(remote: false), nodes.NewName(remote: true));
        await Task.WhenAll(Store.PutAsync(home, "<n>1</n>"), Store.PutAsync(far, "<n>1</n>"));
        using var stale = await Store.ReadAsync(home);
        await Store.RunAsync(async tx => await Task.WhenAll(tx.SetAsync(home, 10), tx.SetAsync(far, 10)));
        using var current = await Store.ReadAsync(home);
        XmlExpression sums = $"for $i in 1 to 5000 return /n + doc({far})/n";
        List<string> seen = [];

        Assert.Equal(AbortReason.Conflict, Assert.Throws<TransactionAbortedException>(() => stale.QueryEach(sums, item => seen.Add($"{item}"))).Reason);
        current.QueryEach(sums, item => seen.Add($"{item}"));

        Assert.Equal(Enumerable.Repeat("20", 5000), seen);
    }

    [PostgresFact]
    public async Task A_backup_taken_under_load_holds_whole_transactions_with_their_history_and_open_work()
    {
        using var folder = new TempFolder();
        var (far, near, shared) = (nodes.NewName(remote: true), nodes.NewName(remote: false), nodes.NewName(remote: true));
        await Task.WhenAll(Store.PutAsync(far, "<n>0</n>"), Store.PutAsync(near, "<n>0</n>"), Store.PutAsync(shared, "<r/>", new() { Cooperative = true }));
        await using var work = await Store.CooperateAsync(shared, "author");
        var step = await work.StepAsync(async document => await document.UpdateAsync("insert node <open/> into /r"));
        Task MoveAsync() => Store.RunAsync(async tx => await (await tx.OpenAsync(near)).UpdateAsync($"for $n in (/n, doc({far})/n) return replace value of node $n with $n + 1"));
        await MoveAsync();
        var backup = Store.BackupAsync(folder["copy"]);
        while (!backup.IsCompleted)
            await MoveAsync();
        await backup;
        await work.AbortAsync();

        await using var copy = await XmlStore.OpenAsync(folder["copy"]);
        Assert.Empty(await copy.CheckAsync());
        Assert.Equal(await Store.ListAsync(), await copy.ListAsync());
        int moves = await copy.RunAsync(tx => tx.NumberAsync(near));
        Assert.Equal((moves, moves + 1), (await copy.RunAsync(tx => tx.NumberAsync(far)), await copy.ReadHistoryAsync(far).CountAsync()));
        await using var restored = await copy.CooperateAsync(shared, "author");
        Assert.Equal([step], await restored.UndoAsync(step));
        await copy.RunAsync(tx => tx.SetAsync(far, "later"));
        Assert.Equal(["<r/>", "<n>later</n>"], [await copy.GetAsync(shared), await copy.GetAsync(far)]);
    }

    private static async Task<List<string>> SpanAsync(XmlStore store, string set, string[] names)
    {
        List<string> seen = [];
        async Task RefusedAsync(Func<Task> call) => seen.Add((await Assert.ThrowsAnyAsync<ActorXmlException>(call)).GetType().Name);
        var (a, b, c) = (names[0], names[1], names[2]);
        foreach (var (index, name) in names.Index())
            await store.PutAsync(name, $"<r xmlns:p='urn:p'  n='{index}'>one<x/>two<y p:k='v'>{index + 1}</y></r>");
        using (var snapshot = await store.ReadAsync(a))
        {
            seen.Add($"{snapshot.Query($"sum(collection({set})//y), doc({b})/r/@n/string(), doc-available({c}), doc-available('none'), document-uri(doc({b}))")}");
            await RefusedAsync(() => Task.FromResult(snapshot.Query("doc('none')")));
        }

        await store.RunAsync(async tx =>
        {
            seen.RemoveRange(2, seen.Count - 2);
            var (first, second) = (await tx.OpenAsync(a), await tx.OpenAsync(b));
            var y = await second.SelectSingleAsync("//y");
            await y.SetTextAsync("20");
            var found = await first.QueryAsync($"collection({set})//y, {y}/@p:k, <made/>, {y} is doc({b})//y");
            seen.AddRange(found.Select(item => $"{item} {item.Node?.Equals(y)} {item.Node?.NodeType}"));
            await found[2].Node.SetAttributeAsync("through", "a result");
            seen.Add($"{await first.EvaluateAsync($"//y + {y}")} {(await first.SelectAsync($"//x | {y}")).Count} {y.Equals(await first.SelectSingleAsync($"{y}/self::*"))}");
            await RefusedAsync(() => first.SelectSingleAsync($"{y}/none").AsTask());
            await RefusedAsync(() => first.QueryAsync("doc('none')").AsTask());
            await RefusedAsync(() => first.UpdateAsync($"delete node //x, insert node <second/> into doc({b})").AsTask());
            await RefusedAsync(() => first.UpdateAsync($"delete node doc({b})//x, insert node <second/> into /").AsTask());
            seen.Add($"{await first.UpdateAsync($"delete node collection({set})//x, insert node {y} as first into /r, rename node {y} as 'p:z', replace node doc({c})/r/@n with attribute m {{1}}, replace value of node //y with 'é😀'")}");
            seen.Add($"{await y.GetNameAsync()} {await second.EvaluateAsync("count(/r/text())")}");
            await y.DeleteAsync();
            await RefusedAsync(() => first.QueryAsync($"{y}").AsTask());
        });
        await using (var tx = await store.BeginAsync())
        await using (var other = await store.BeginAsync())
            await RefusedAsync(async () => await (await tx.OpenAsync(a)).QueryAsync($"{await other.OpenAsync(b)}"));
        return [.. seen, .. await Task.WhenAll(names.Select(store.GetAsync))];
    }
}
