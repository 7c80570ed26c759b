using System.Threading.Channels;

namespace ActorXml.Cluster;

/// <summary>Names an author's handle, with all that a partition needs to make it again.</summary>
internal sealed record WorkKey(long Lease, string Document, string Author);

/// <summary>The ordinary handle that stands behind an author's handle on any node.</summary>
internal sealed class HostedWork(IWorkBackend work, ChannelReader<UndoNotice> notices) : IAsyncDisposable
{
    public IWorkBackend Work => work;

    public static Task<HostedWork> OfAsync(PartitionEpoch epoch, WorkKey key) => epoch.Leases.UseAsync(key.Lease, async () =>
    {
        var notices = Channel.CreateUnbounded<UndoNotice>();
        return new HostedWork(await epoch.Store.CooperateAsync(key.Document, key.Author, notice => notices.Writer.TryWrite(notice), default).ConfigureAwait(false), notices);
    });

    public static async Task<object?> CallAsync(PartitionEpoch epoch, IWorkCall call)
    {
        // Listening must not open work again that has just ended.
        if (call is FetchNotices && !epoch.Leases.Holds(call.Key.Lease))
            return null;
        var hosted = await OfAsync(epoch, call.Key).ConfigureAwait(false);
        switch (call)
        {
            case FetchNotices:
                return await hosted.NoticesAsync().ConfigureAwait(false);
            case FetchStatus:
                return await epoch.ReadAsync(() => hosted.Work.GetStatusAsync(default)).ConfigureAwait(false);
            case UndoWork undo:
                Task<IReadOnlyList<StepId>> UndoAsync() => hosted.Work.UndoAsync(undo.Step, undo.Part, undo.OnlyPreview, default);
                return await (undo.OnlyPreview ? epoch.ReadAsync(UndoAsync) : UndoAsync()).ConfigureAwait(false);
            case EndWork end:
                await (end.Outcome == WorkState.Committed ? hosted.Work.CommitAsync(default) : hosted.Work.AbortAsync(default)).ConfigureAwait(false);
                break;
        }

        return null;
    }

    public ValueTask DisposeAsync() => work.DisposeAsync();

    private async Task<List<UndoNotice>> NoticesAsync()
    {
        using var patience = new CancellationTokenSource(Partition.PollTime);
        await ((Task)notices.WaitToReadAsync(patience.Token).AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        List<UndoNotice> taken = [];
        while (notices.TryRead(out var notice))
            taken.Add(notice);
        return taken;
    }
}
