// A document crosses in batches, each a call of its own. They all share one turn, so nothing comes between them. If one
// gets no answer the transaction aborts, and neither side has made any use of the batches before it.

namespace ActorXml.Cluster;

internal sealed partial class RemoteBranch
{
    private async Task<object?> DownloadAsync(string name)
    {
        async Task<Batch> FetchAsync(BranchCall<Batch> call) => (Batch)(await MakeOneAsync(call).ConfigureAwait(false))!;
        var known = cluster.Copies.GroupOf(name);
        var first = await FetchAsync(new FetchCopy(name, known.GetValueOrDefault(name)?.Version ?? 0)).ConfigureAwait(false);
        var copy = (await Copies.ReceiveAsync(known, Batch.JoinAsync(first, () => FetchAsync(new FetchMoreOfCopy()))).ConfigureAwait(false))[name];
        if (copy.Version != DocumentUpdate.NotDurable)
            cluster.Copies.Keep(name, copy);
        return copy.Content;
    }

    private async Task<object?> UploadAsync(InstallDocument install)
    {
        using IEnumerator<object> segments = DocumentCopy.SegmentsOf(install.Content).GetEnumerator();
        for (bool isFirst = true; ; isFirst = false)
        {
            var batch = Batch.Take(segments);
            await MakeOneAsync(new InstallCopy(install.Name, batch, isFirst, install.Replace)).ConfigureAwait(false);
            if (batch.IsLast)
                return null;
        }
    }
}
