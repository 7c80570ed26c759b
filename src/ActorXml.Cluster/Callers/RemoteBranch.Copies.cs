// A document crosses in batches, each a call of its own. They all share one turn, so nothing comes between them. If one
// gets no answer the transaction aborts, and neither side has made any use of the batches before it.

namespace ActorXml.Cluster;

internal sealed partial class RemoteBranch
{
    private async Task<object?> DownloadAsync(string name)
    {
        var known = cluster.Copies.GroupOf(name);
        var parts = await FetchAllAsync(new FetchCopy(name, known.GetValueOrDefault(name)?.Version ?? 0)).ConfigureAwait(false);
        var copy = (await Copies.ReceiveAsync(known, parts).ConfigureAwait(false))[name];
        if (copy.Version != DocumentUpdate.NotDurable)
            cluster.Copies.Keep(name, copy);
        return copy.Content;
    }

    private async Task<object?> DownloadHistoryAsync(string name)
    {
        var history = new HistoryCopy();
        await foreach (object part in (await FetchAllAsync(new FetchHistoryParts(name)).ConfigureAwait(false)).ConfigureAwait(false))
            history.AddPart((byte[])part);
        return history;
    }

    private async Task<IAsyncEnumerable<object>> FetchAllAsync(BranchCall<Batch> first)
    {
        async Task<Batch> FetchAsync(BranchCall<Batch> call) => (Batch)(await MakeOneAsync(call).ConfigureAwait(false))!;
        return Batch.JoinAsync(await FetchAsync(first).ConfigureAwait(false), () => FetchAsync(new FetchMoreOfCopy()));
    }

    private async Task<object?> UploadAsync(InstallDocument install)
    {
        var document = install.Document;
        if (document.Former is { } former)
            await SendAllAsync(former.History.Parts, (batch, _) => new InstallHistory(former.Name, former.Version, former.IsForeign, batch)).ConfigureAwait(false);
        await SendAllAsync(DocumentCopy.SegmentsOf(document.Content), (batch, isFirst) => new InstallCopy(install.Name, batch, isFirst, document.Replaces, document.OnlyChangesSchema)).ConfigureAwait(false);
        return null;
    }

    private async Task SendAllAsync(IEnumerable<object> parts, Func<Batch, bool, BranchCall> callFor)
    {
        using var rest = parts.GetEnumerator();
        for (bool isFirst = true; ; isFirst = false)
        {
            var batch = Batch.Take(rest);
            await MakeOneAsync(callFor(batch, isFirst)).ConfigureAwait(false);
            if (batch.IsLast)
                return;
        }
    }
}
