using System.Collections.Concurrent;

namespace ActorXml.Cluster.Tests;

/// <summary>Documents on their way between nodes.</summary>
public sealed partial class RemoteTests
{
    [PostgresFact]
    public async Task A_small_document_crosses_in_one_call()
    {
        string far = nodes.NewName(remote: true);
        var calls = await CallsOfAsync(async () =>
        {
            await Store.PutAsync(far, Odd);
            Assert.Equal(Odd, await Store.GetAsync(far));
            Assert.Equal(Odd, await Store.RunAsync(tx => ExportAsync(tx, far)));
        });

        Assert.Equal([typeof(FetchSchema), typeof(InstallCopy), typeof(CommitBranch), typeof(FetchSnapshot), typeof(FetchCopy), typeof(CommitBranch)], calls.Select(call => call.GetType()));
    }

    [PostgresFact]
    public async Task A_copy_that_loses_a_batch_begins_again_or_fails_and_is_never_a_part()
    {
        string far = nodes.NewName(remote: true), xml = LargeDocument.Xml;
        var upload = await CallsOfAsync(() => Store.PutAsync(far, xml), losesOnce: call => call is InstallCopy { IsFirst: false });
        Assert.Equal(2, upload.Count(call => call is InstallCopy { IsFirst: true }));
        Assert.All(upload.OfType<InstallCopy>(), call => Assert.InRange(call.Segments.Parts.Sum(part => ((byte[])part).Length), 0, Batch.TargetSize * 5 / 4));

        var snapshot = await CallsOfAsync(async () => Assert.Equal(xml, await Store.GetAsync(far)), losesOnce: call => call is FetchMore);
        Assert.Equal(2, snapshot.Count(call => call is FetchHeld));

        int fetches = 0;
        await CallsOfAsync(
            async () => Assert.Equal(LargeDocument.ImportPatch, string.Concat(Assert.Single(await Store.ReadHistoryAsync(far).ToListAsync()).PatchText)),
            losesOnce: call => call is FetchChanges && ++fetches == 2);

        async Task<string> EditAndExportAsync(XmlTransaction transaction)
        {
            await (await transaction.OpenAsync(far)).UpdateAsync("insert node <!--own--> after /*");
            string exported = await ExportAsync(transaction, far);
            await transaction.DropAsync(far);
            return exported;
        }

        using var folder = new TempFolder();
        await CallsOfAsync(() => Assert.ThrowsAsync<TransactionAbortedException>(() => Store.BackupAsync(folder["cut"])), losesOnce: call => call is FetchMore);
        Assert.False(Directory.Exists(folder["cut"]));

        var own = await CallsOfAsync(async () => Assert.Equal(xml + "<!--own-->", await Store.RunAsync(EditAndExportAsync)), losesOnce: call => call is FetchMoreOfCopy);
        Assert.Equal(2, own.Count(call => call is FetchCopy));
    }

    [PostgresFact]
    public async Task A_download_keeps_its_version_while_the_document_is_dropped_and_fails_once_its_lease_has_ended()
    {
        string far = nodes.NewName(remote: true);
        var (node, partition) = (nodes.Caller.Node, nodes.Caller.Node.PartitionOf(far));
        await Store.PutAsync(far, LargeDocument.Xml);
        var first = await node.CallOnceAsync(partition, new FetchHeld((SnapshotKey)await node.CallOnceAsync(partition, new FetchSnapshot(3, far, null, false, [])), 1, 0));
        await node.CallOnceAsync(partition, new EndLease(3));
        await Store.DropAsync(far);

        var copies = await Copies.ReceiveAsync([], Batch.JoinAsync(first, () => node.CallOnceAsync(partition, new FetchMore(1))));
        await node.CallOnceAsync(partition, new EndLease(1));

        var output = new MemoryStream();
        Exporter.Write(copies[far].Content, output, null, default);
        Assert.Equal(LargeDocument.Xml, System.Text.Encoding.UTF8.GetString(output.ToArray()));
        Assert.Equal(AbortReason.Unavailable, (await Assert.ThrowsAsync<TransactionAbortedException>(() => node.CallOnceAsync(partition, new FetchMore(1)))).Reason);
    }

    [PostgresFact]
    public async Task A_copy_follows_edits_until_its_changed_pages_outgrow_their_share_of_memory()
    {
        string far = nodes.NewName(remote: true);
        var (node, partition) = (nodes.Caller.Node, nodes.Caller.Node.PartitionOf(far));
        await Store.PutAsync(far, $"<r>{string.Concat(Enumerable.Range(0, 20_000).Select(number => $"<e n='{number}'/>"))}</r>");
        var copies = new Copies(budget: 16 * 1024);
        async Task RefreshAsync()
        {
            var known = copies.GroupOf(far);
            var key = (SnapshotKey)await node.CallOnceAsync(partition, new FetchSnapshot(Random.Shared.NextInt64(), far, null, false, []));
            var batch = await node.CallOnceAsync(partition, new FetchHeld(key, 2, known.GetValueOrDefault(far)?.Version ?? 0));
            Assert.Equal(known.IsEmpty, batch.Parts[0] is byte[]);
            copies.Keep(far, await Copies.ReceiveAsync(known, batch.Parts.ToAsyncEnumerable()));
        }

        await RefreshAsync();
        await Store.Backend.UpdateAsync(far, "replace value of node /r/e[1]/@n with 'a'", default);
        await RefreshAsync();
        Assert.NotEmpty(copies.GroupOf(far));

        await Store.Backend.UpdateAsync(far, "for $e in /r/e[position() mod 200 = 0] return replace value of node $e/@n with 'b'", default);
        await RefreshAsync();
        Assert.Empty(copies.GroupOf(far));
    }

    private static async Task<string> ExportAsync(XmlTransaction transaction, string name)
    {
        var output = new MemoryStream();
        await transaction.ExportAsync(name, output);
        return System.Text.Encoding.UTF8.GetString(output.ToArray());
    }

    /// <summary>The calls about documents that some work sends to the other node.</summary>
    private async Task<List<Call>> CallsOfAsync(Func<Task> work, Predicate<Call> losesOnce = null)
    {
        ConcurrentQueue<Call> calls = [];
        nodes.Caller.Node.Loses = call =>
        {
            calls.Enqueue(call);
            return losesOnce?.Invoke(call) == true && Interlocked.Exchange(ref losesOnce, null) is not null;
        };
        try
        {
            await work();
        }
        finally
        {
            nodes.Caller.Node.Loses = null;
        }

        Assert.Null(losesOnce);
        return [.. calls.Where(call => call is not (CollectWaits or EndLease or KeepLease or Rollback or FetchNotices))];
    }
}
