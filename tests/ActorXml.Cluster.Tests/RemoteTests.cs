using System.Text;
using System.Xml.Linq;

namespace ActorXml.Cluster.Tests;

/// <summary>The public API on documents that live on another node.</summary>
[Collection(nameof(Postgres))]
public sealed class RemoteTests(TwoNodes nodes) : IClassFixture<TwoNodes>
{
    private const string Odd = "<?xml version='1.0'?>\r\n<!-- c --><r xmlns:p='urn:p' ><a id=\"x\">one<![CDATA[<two>]]></a>t<p:b n='1'/>u<c/></r>";

    private XmlStore Store => nodes.Caller.Store;

    [PostgresFact]
    public async Task Every_node_method_does_what_it_does_in_an_embedded_store()
    {
        using var folder = new TempFolder();
        await using var embedded = await XmlStore.OpenAsync(folder.Path);
        var expected = await TourAsync(embedded, "doc");
        Assert.Equal(expected, await TourAsync(Store, nodes.NewName(remote: true)));
        Assert.Equal(expected, await TourAsync(Store, nodes.NewName(remote: false)));
    }

    [PostgresFact]
    public async Task Documents_arguments_results_and_votes_larger_than_a_frame_arrive_whole()
    {
        var (far, near) = (nodes.NewName(remote: true), nodes.NewName(remote: false));
        string noise = Convert.ToHexString(System.Security.Cryptography.RandomNumberGenerator.GetBytes(400_000));
        await Store.PutAsync(far, $"<r><a>{noise}</a></r>");
        await Store.PutAsync(near, "<n>0</n>");
        await Store.RunAsync(async tx =>
        {
            var root = await (await tx.OpenAsync(far)).SelectSingleAsync("/r");
            await root.AppendAsync(new XElement("b", await root.GetTextAsync()));
            await tx.SetAsync(near, 1);
        });
        Assert.Equal($"<r><a>{noise}</a><b>{noise}</b></r>", await Store.GetAsync(far));
    }

    [PostgresFact]
    public async Task A_deadlock_across_nodes_aborts_the_younger_transaction()
    {
        var (far, near) = (nodes.NewName(remote: true), nodes.NewName(remote: false));
        await Task.WhenAll(Store.PutAsync(far, "<n>0</n>"), Store.PutAsync(near, "<n>0</n>"));
        await using var older = await Store.BeginAsync(new() { Name = "older" });
        await older.SetAsync(near, 1);
        var younger = await nodes.Other.Store.BeginAsync(new() { Name = "younger" });
        await younger.SetAsync(far, 2);
        var waiting = older.SetAsync(far, 1);
        var abort = await Assert.ThrowsAsync<TransactionAbortedException>(() => younger.SetAsync(near, 2));
        Assert.Equal(AbortReason.Deadlock, abort.Reason);
        Assert.Contains("younger waits for older", abort.Message, StringComparison.Ordinal);
        await younger.DisposeAsync();
        await waiting;
        await older.CommitAsync();
        Assert.Equal(["<n>1</n>", "<n>1</n>"], [await Store.GetAsync(far), await Store.GetAsync(near)]);
        using var snapshot = await Store.ReadAsync(far);
        Assert.Equal(snapshot.Version, older.GetCommittedVersion(far));
    }

    [PostgresFact]
    public async Task Cancelling_a_call_that_waits_frees_what_its_transaction_holds()
    {
        string far = nodes.NewName(remote: true), second = nodes.NewName(remote: true);
        await Task.WhenAll(Store.PutAsync(far, "<n>0</n>"), Store.PutAsync(second, "<n>0</n>"));
        await using var holder = await Store.BeginAsync();
        await holder.SetAsync(far, 1);
        await using var waiter = await Store.BeginAsync();
        await waiter.SetAsync(second, 2);
        using var cancellation = new CancellationTokenSource();
        var waiting = (await waiter.OpenAsync(far)).GetTextAsync(cancellation.Token).AsTask();
        await cancellation.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiting);
        Assert.Equal(0, await holder.NumberAsync(second));
        await Assert.ThrowsAsync<TransactionAbortedException>(() => waiter.CommitAsync());
    }

    [PostgresFact]
    public async Task A_commit_that_one_schema_refuses_changes_no_partition()
    {
        var (far, near) = (nodes.NewName(remote: true), nodes.NewName(remote: false));
        await Store.PutAsync(far, "<!DOCTYPE n [<!ELEMENT n EMPTY>]><n/>", new() { Validate = true });
        await Store.PutAsync(near, "<n>0</n>");
        var refusal = await Assert.ThrowsAsync<InvalidDocumentException>(() => Store.RunAsync(async tx =>
        {
            await tx.SetAsync(near, 1);
            await tx.SetAsync(far, 1);
        }));
        Assert.Equal(far, refusal.Document);
        Assert.Equal(0, await Store.RunAsync(tx => tx.NumberAsync(near)));
        Assert.EndsWith("<n/>", await Store.GetAsync(far), StringComparison.Ordinal);
    }

    [PostgresFact]
    public async Task A_query_reaches_its_own_group_and_is_refused_any_other_document()
    {
        string group = Enumerable.Range(0, 100).Select(number => $"{{g{number}}}").First(name => nodes.Caller.Node.Local(nodes.Caller.Node.PartitionOf(name)) is null);
        await Task.WhenAll(Store.PutAsync($"{group}a", "<n>1</n>"), Store.PutAsync($"{group}b", "<n>2</n>"));
        using var snapshot = await Store.ReadAsync($"{group}a");
        await using var tx = await Store.BeginAsync();
        var document = await tx.OpenAsync($"{group}a");
        Func<string, Task<QueryResult>>[] ways = [text => Task.FromResult(snapshot.Query(text)), text => document.QueryAsync(text).AsTask()];
        foreach (var query in ways)
        {
            Assert.Equal("3", $"{await query($"/n + doc('{group}b')/n")}");
            Assert.Contains("cannot reach 'other'", (await Assert.ThrowsAnyAsync<ActorXmlException>(() => query("doc('other')"))).Message, StringComparison.Ordinal);
            Assert.Contains("collection()", (await Assert.ThrowsAnyAsync<ActorXmlException>(() => query("count(collection())"))).Message, StringComparison.Ordinal);
        }
    }

    [PostgresFact]
    public async Task The_feed_and_earlier_versions_come_from_another_node()
    {
        string far = nodes.NewName(remote: true);
        await Store.PutAsync(far, "<n>0</n>");
        await using var feed = Store.WatchAsync(far, 0).GetAsyncEnumerator();
        Assert.True(await feed.MoveNextAsync());
        long imported = feed.Current.Version;
        await Store.RunAsync(tx => tx.SetAsync(far, 7), new() { Author = "writer" });
        Assert.True(await feed.MoveNextAsync());
        Assert.Equal(("writer", "7"), (feed.Current.Author, feed.Current.Patch.Root.Value.Trim()));
        Assert.Equal([imported, feed.Current.Version], await Store.ReadHistoryAsync(far).Select(change => change.Version).ToListAsync());
        using (var earlier = await Store.ReadAsync(far, imported))
            Assert.Equal("0", earlier.Evaluate("/n"));
        await Store.DropAsync(far);
        Assert.False(await feed.MoveNextAsync());
    }

    [PostgresFact]
    public async Task Authors_on_two_nodes_cooperate()
    {
        string far = nodes.NewName(remote: true);
        await Store.PutAsync(far, "<r/>", new() { Cooperative = true });
        await using var first = await Store.CooperateAsync(far, "first");
        await using var second = await nodes.Other.Store.CooperateAsync(far, "second");
        var told = new TaskCompletionSource<UndoNotice>();
        first.StepsUndone += notice => told.TrySetResult(notice);
        var insert = await second.StepAsync(async document => await (await document.SelectSingleAsync("/r")).AppendAsync(new XElement("a")));
        var dependent = await first.StepAsync(async document => await (await document.SelectSingleAsync("/r/a")).AppendAsync(new XElement("b")));
        await Assert.ThrowsAsync<FormatException>(() => first.StepAsync(async document =>
        {
            await (await document.SelectSingleAsync("/r/a")).DeleteAsync();
            throw new FormatException();
        }));
        Assert.Equal("<r><a><b/></a></r>", await Store.GetAsync(far));
        Assert.Equal(["second"], (await first.GetStatusAsync()).WaitsFor);
        Assert.Equal([insert, dependent], await first.PreviewUndoAsync(insert));
        Assert.Equal([insert, dependent], await second.UndoAsync(insert));
        Assert.Equal([dependent], (await told.Task).Steps);
        await first.StepAsync(async document => await (await document.SelectSingleAsync("/r")).SetAttributeAsync("kept", "yes"));
        await Task.WhenAll(first.CommitAsync(), second.AbortAsync());
        Assert.Equal(WorkState.Committed, (await first.GetStatusAsync()).State);
        Assert.Equal("yes", await Store.RunAsync(async tx => await (await tx.OpenAsync(far)).EvaluateAsync("/r/@kept")));
    }

    [PostgresFact]
    public async Task An_embedded_store_moves_in_with_one_call_which_can_be_repeated()
    {
        using var folder = new TempFolder();
        string[] names = [nodes.NewName(remote: false, "a"), nodes.NewName(remote: true, "b")];
        await using (var embedded = await XmlStore.OpenAsync(folder.Path))
            await Task.WhenAll(names.Select(name => embedded.PutAsync(name, Odd)));
        Assert.Equal(names, await Store.CopyFromAsync(folder.Path));
        Assert.Equal(names, await Store.CopyFromAsync(folder.Path));
        Assert.Equal([Odd, Odd], await Task.WhenAll(names.Select(nodes.Other.Store.GetAsync)));
        Assert.Superset(names.ToHashSet(), (await Store.RunAsync(tx => tx.ListAsync())).ToHashSet());
        await Store.PutAsync(names[1], "<newer/>");
        Assert.Contains("different document", (await Assert.ThrowsAsync<ActorXmlException>(() => Store.CopyFromAsync(folder.Path))).Message, StringComparison.Ordinal);
        Assert.Empty(await Store.CheckAsync());
    }

    private static async Task<List<string>> TourAsync(XmlStore store, string name)
    {
        List<string> seen = [];
        async Task RefusedAsync(Func<Task> call) => seen.Add(await Assert.ThrowsAnyAsync<ActorXmlException>(call) is var refusal ? $"{refusal.GetType()} {refusal.Message}" : "");
        await store.PutAsync(name, Odd);
        seen.Add(await store.GetAsync(name));
        await using var tx = await store.BeginAsync();
        seen.Add($"{await tx.LockDocumentAsync(name) > 0}");
        var document = await tx.OpenAsync(name);
        var (root, a) = (await document.ChildAsync(^1), await document.GetElementByIdAsync("x"));
        var (b, c) = (await root.FirstChildAsync("{urn:p}b"), await root.LastChildAsync("c"));
        seen.Add($"{await b.GetNameAsync()} {await b.GetAttributeAsync("n")} {await b.GetAttributeAsync("m") is null} {await a.GetTextAsync()} {await b.ToXElementAsync()} {await document.ToXElementAsync()}");
        seen.Add($"{root.Equals(await a.ParentAsync())} {(await a.NextSiblingAsync()).NodeType} {await a.PreviousSiblingAsync() is null} {await root.SelectSingleOrDefaultAsync("none") is null}");
        seen.Add($"{(await root.SelectAsync("node()")).Count} {(await root.SelectAsync("none")).Count} {await root.EvaluateAsync(XmlExpression.Of("count(q:b)").WithNamespace("q", "urn:p"))}");
        object[] values = [1.5m, 2.5, 3.5f, 4, ulong.MaxValue, true, "é😀", 'c', DayOfWeek.Friday, new DateOnly(2020, 1, 2), new TimeOnly(3, 4), new DateTime(2020, 1, 2), DateTimeOffset.UnixEpoch, TimeSpan.FromHours(1), new Uri("urn:u"), XName.Get("n"), new XElement("e", "t"), new XAttribute("k", "v")];
        var result = await root.QueryAsync($"({values}, {a}, {new[] { b, c }})");
        seen.AddRange(result.Select(item => $"{item} {item.Value?.GetType()} {item.Node?.Equals(a)}"));
        await RefusedAsync(() => root.QueryAsync("1 +").AsTask());
        await RefusedAsync(() => root.SelectSingleAsync("none").AsTask());
        await RefusedAsync(() => c.SetTextAsync("broken \uD800").AsTask());
        await root.LockForUpdateAsync();
        await b.MoveToAsync(c);
        seen.Add($"{b.Equals(await c.ChildAsync(0))} {await b.GetAttributeAsync("n")}");
        await b.SetAttributeAsync("n", null);
        await b.RenameAsync("{urn:p}d");
        await c.AppendAsync(XElement.Parse("<o xmlns:z='urn:z'><z:i z:k='v'><![CDATA[x]]><!--y--><?p q?></z:i></o>").FirstNode);
        await (await c.PrependAsync(new XElement("gone"))).DeleteAsync();
        await (await c.InsertBeforeAsync(new XElement("before"))).SetTextAsync("a\r\nb");
        await (await c.InsertAfterAsync(new XComment("old"))).ReplaceAsync(new XText("new"));
        seen.Add($"{await root.UpdateAsync("insert node <u/> into .")}");
        await document.PatchAsync(XDocument.Parse("<diff xmlns:k='urn:p'><add sel='r/c/k:d' type='@patched'>yes</add></diff>", LoadOptions.PreserveWhitespace));
        var inside = new MemoryStream();
        await tx.ExportAsync(name, inside);
        await tx.CommitAsync();
        await RefusedAsync(() => root.GetTextAsync().AsTask());
        return [.. seen, Encoding.UTF8.GetString(inside.ToArray()), await store.GetAsync(name)];
    }
}
