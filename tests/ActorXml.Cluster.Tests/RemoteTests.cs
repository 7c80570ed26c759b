using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using System.Xml.Linq;
using Akka.Actor.Internal;

namespace ActorXml.Cluster.Tests;

/// <summary>The public API on documents that live on another node.</summary>
[Collection(nameof(Postgres))]
public sealed partial class RemoteTests(TwoNodes nodes) : IClassFixture<TwoNodes>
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
    public async Task A_trace_listener_hears_of_a_remote_branch_outside_the_actors()
    {
        string far = nodes.NewName(remote: true);
        await Store.PutAsync(far, "<n>0</n>");
        ConcurrentQueue<string> heardIn = [];
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == Telemetry.Name,
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStarted = _ => heardIn.Enqueue(InternalCurrentActorCellKeeper.Current?.Props.Type.Name ?? "no actor"),
        };
        ActivitySource.AddActivityListener(listener);
        await Store.RunAsync(tx => tx.SetAsync(far, 1));
        Assert.NotEmpty(heardIn);
        Assert.DoesNotContain(nameof(PartitionActor), heardIn);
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
    public async Task Cancelling_a_query_stops_it_on_the_other_node()
    {
        string far = nodes.NewName(remote: true);
        await Store.PutAsync(far, "<r/>");
        await using var tx = await Store.BeginAsync(new() { Name = far });
        var document = await tx.OpenAsync(far);
        var branch = nodes.Other.Node.Local(nodes.Other.Node.PartitionOf(far)).Branches.Single(hosted => hosted.Start.Options.Name == far).Session.Link;
        using var cancellation = new CancellationTokenSource();
        var endless = document.QueryAsync("some $a in 1 to 10000, $b in 1 to 10000, $c in 1 to 10000 satisfies $a + $b + $c = 0", cancellation.Token).AsTask();
        while (branch.IdleSince != long.MaxValue && !endless.IsCompleted)
            await Task.Yield();
        await cancellation.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => endless);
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
    public async Task A_missing_or_taken_name_is_refused_by_the_same_exception_on_every_node()
    {
        foreach (string name in new[] { nodes.NewName(remote: true), nodes.NewName(remote: false) })
        {
            Func<Task>[] uses = [() => Store.ReadAsync(name), () => Store.DropAsync(name), () => Store.RunAsync(tx => tx.OpenAsync(name)), () => Store.ReadHistoryAsync(name).ToListAsync().AsTask()];
            foreach (var use in uses)
                Assert.Equal($"There is no document named '{name}'.", (await Assert.ThrowsAsync<DocumentNotFoundException>(use)).Message);
            await Store.PutAsync(name, "<n/>");
            Assert.Equal(name, (await Assert.ThrowsAsync<DocumentExistsException>(() => Store.ImportAsync(name, new MemoryStream("<n/>"u8.ToArray())))).Document);
        }
    }

    [PostgresFact]
    public async Task An_aborted_transaction_whose_document_has_been_dropped_hears_of_its_abort()
    {
        foreach (bool remote in new[] { true, false })
        {
            var (dropped, other) = (nodes.NewName(remote), nodes.NewName(!remote));
            await Task.WhenAll(Store.PutAsync(dropped, "<n>0</n>"), Store.PutAsync(other, "<n>0</n>"));
            await using var tx = await Store.BeginAsync(new() { Name = dropped });
            var root = await (await tx.OpenAsync(dropped)).SelectSingleAsync("/n");
            await root.SetTextAsync("1");
            await tx.SetAsync(other, 1);
            var partition = (remote ? nodes.Other : nodes.Caller).Node.Local(nodes.Caller.Node.PartitionOf(dropped));
            partition.Branches.Single(branch => branch.Start.Options.Name == dropped).Session.Link.Abort(new(AbortReason.Abandoned, "of the test"));
            await Store.DropAsync(dropped);
            await Assert.ThrowsAsync<TransactionAbortedException>(() => root.GetTextAsync().AsTask());
            await Assert.ThrowsAsync<TransactionAbortedException>(() => tx.CommitAsync());
            Assert.Equal(0, await Store.RunAsync(next => next.NumberAsync(other)));
        }
    }

    [PostgresFact]
    public async Task A_call_that_was_held_back_is_refused_where_the_closure_made_it()
    {
        var (far, near) = (nodes.NewName(remote: true), nodes.NewName(remote: false));
        await Task.WhenAll(Store.PutAsync(far, "<n>0</n>"), Store.PutAsync(near, "<n>0</n>"));
        foreach (int maxAttempts in new[] { 1, 2 })
        {
            await Store.RunAsync(
                async tx =>
                {
                    await tx.SetAsync(near, await tx.NumberAsync(near) + 1);
                    var root = await (await tx.OpenAsync(far)).SelectSingleAsync("/n");
                    await root.SetAttributeAsync("absent", null);
                    try
                    {
                        await root.SetTextAsync("\0");
                    }
                    catch (ActorXmlException refusal) when (refusal is not TransactionAbortedException)
                    {
                        await root.SetTextAsync($"refused {maxAttempts}");
                    }
                },
                new() { MaxAttempts = maxAttempts });
            Assert.Equal([$"<n>refused {maxAttempts}</n>", $"<n>{maxAttempts}</n>"], [await Store.GetAsync(far), await Store.GetAsync(near)]);
        }

        // The only write there changes nothing, which the caller cannot know when it asks for a vote.
        await Store.RunAsync(async tx =>
        {
            await tx.SetAsync(near, 3);
            await (await (await tx.OpenAsync(far)).SelectSingleAsync("/n")).SetAttributeAsync("absent", null);
        });
        Assert.Empty(await Store.CheckAsync());
        await nodes.Other.Store.DropAsync(far);
        await Assert.ThrowsAsync<DocumentNotFoundException>(() => Store.RunAsync(tx => tx.OpenAsync(far)));
    }

    [PostgresFact]
    public async Task A_closure_that_rolls_back_hears_the_refusal_of_a_call_that_was_held_back()
    {
        string far = nodes.NewName(remote: true);
        Task<bool> SucceedsAsync(Func<XmlTransaction, Task> trial) => Store.RunAsync(async tx =>
        {
            var refusal = await Record.ExceptionAsync(() => trial(tx));
            await tx.RollbackAsync();
            return refusal is null;
        });

        await Store.PutAsync(far, "<n>0</n>");
        Assert.True(await SucceedsAsync(tx => tx.SetAsync(far, 1)));
        Assert.False(await SucceedsAsync(tx => tx.SetAsync(far, "\0")));
        Assert.Equal("<n>0</n>", await Store.GetAsync(far));
        await nodes.Other.Store.DropAsync(far);
        Assert.False(await SucceedsAsync(tx => tx.OpenAsync(far)));
    }

    [PostgresFact]
    public async Task Runs_that_read_and_then_write_one_value_learn_to_queue()
    {
        const int clients = 8, rounds = 25;
        string far = nodes.NewName(remote: true);
        await Store.PutAsync(far, "<n>0</n>");
        int attempts = 0;
        await Task.WhenAll(Enumerable.Range(0, clients).Select(async _ =>
        {
            for (int round = 0; round < rounds; round++)
            {
                await Store.RunAsync(async tx =>
                {
                    Interlocked.Increment(ref attempts);
                    await tx.SetAsync(far, await tx.NumberAsync(far) + 1);
                });
            }
        }));
        Assert.Equal($"<n>{clients * rounds}</n>", await Store.GetAsync(far));
        Assert.InRange(attempts, clients * rounds, 2 * clients * rounds);
    }

    [PostgresFact]
    public async Task A_copy_of_a_remote_document_follows_it_by_its_edits()
    {
        string far = nodes.NewName(remote: true);
        await Store.PutAsync(far, $"<r>{string.Concat(Enumerable.Repeat("<a  b='c'>d</a>", 500))}</r>");
        string[] statements = ["insert node <e f='g'/> into /r", "delete node /r/a[7]", "rename node /r/a[1] as 'h'", "replace value of node /r/a[400]/@b with 'i'"];
        using var first = await Store.ReadAsync(far);
        foreach (string statement in statements)
        {
            await nodes.Other.Store.RunAsync(async tx => await (await tx.OpenAsync(far)).UpdateAsync(statement));
            Assert.Equal(await nodes.Other.Store.GetAsync(far), await Store.GetAsync(far));
        }

        using (var last = await Store.ReadAsync(far))
            Assert.NotEmpty(last.Backend.Content.Nodes.Leaves().Select(leaf => leaf.Page).Intersect(first.Backend.Content.Nodes.Leaves().Select(leaf => leaf.Page)));
        Assert.Equal("500", first.Evaluate("count(/r/a[@b='c'])"));
        await Store.DropAsync(far);
        await Store.PutAsync(far, "<new/>");
        Assert.Equal("<new/>", await Store.GetAsync(far));
    }

    [PostgresFact]
    public async Task Whichever_message_of_a_commit_is_lost_the_caller_is_told_what_the_next_snapshot_shows()
    {
        var (far, near) = (nodes.NewName(remote: true), nodes.NewName(remote: false));
        foreach (var lost in new[] { typeof(OnNode), typeof(Prepare), typeof(Finish) })
        {
            await Task.WhenAll(Store.PutAsync(far, "<n>0</n>"), Store.PutAsync(near, "<n>0</n>"));

            // With its rollback, a voter that missed the decision would ask PostgreSQL at once.
            nodes.Caller.Node.Loses = call => call.GetType() == lost || (call is Rollback && lost == typeof(Finish));
            var failure = await Record.ExceptionAsync(() => Store.RunAsync(tx => Task.WhenAll(tx.SetAsync(near, 1), tx.SetAsync(far, 1)), new() { MaxAttempts = 1 }));
            nodes.Caller.Node.Loses = null;
            Assert.Equal(lost == typeof(Finish) ? null : typeof(TransactionAbortedException), failure?.GetType());
            Assert.All(await Task.WhenAll(Store.GetAsync(far), Store.GetAsync(near)), xml => Assert.Equal(failure is null ? "<n>1</n>" : "<n>0</n>", xml));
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
