using System.Threading.Channels;

namespace ActorXml.Cluster;

/// <summary>Names an author's handle, with all that a partition needs to make it again.</summary>
internal sealed record WorkKey(long Lease, string Document, string Author);

internal enum WorkCall
{
    Join,
    Notices,
    Status,
    Undo,
    Commit,
    Abort,
}

/// <summary>The ordinary handle that stands behind an author's handle on any node.</summary>
internal sealed class HostedWork : IAsyncDisposable
{
    private readonly Channel<UndoNotice> _notices = Channel.CreateUnbounded<UndoNotice>();

    private HostedWork(CooperativeTransaction work) => (Work = work).StepsUndone += notice => _notices.Writer.TryWrite(notice);

    public CooperativeTransaction Work { get; }

    public static Task<HostedWork> OfAsync(Tenure tenure, WorkKey key) =>
        tenure.Leases.UseAsync(key.Lease, async () => new HostedWork(await tenure.Store.CooperateAsync(key.Document, key.Author).ConfigureAwait(false)));

    public static async Task<object?> CallAsync(Tenure tenure, object?[] arguments)
    {
        var (key, call) = (arguments.At<WorkKey>(0), (WorkCall)arguments.At<int>(1));

        // Listening must not open work again that has just ended.
        if (call == WorkCall.Notices && !tenure.Leases.Holds(key.Lease))
            return null;
        var hosted = await OfAsync(tenure, key).ConfigureAwait(false);
        switch (call)
        {
            case WorkCall.Notices:
                return await hosted.NoticesAsync().ConfigureAwait(false);
            case WorkCall.Status:
                return await tenure.ReadAsync(() => hosted.Work.GetStatusAsync()).ConfigureAwait(false);
            case WorkCall.Undo:
                Task<IReadOnlyList<StepId>> UndoAsync() => hosted.Work.UndoAsync(arguments.At<StepId>(2), arguments.At<XmlExpression?>(3), arguments.At<bool>(4), default);
                return await (arguments.At<bool>(4) ? tenure.ReadAsync(UndoAsync) : UndoAsync()).ConfigureAwait(false);
            case WorkCall.Commit:
                await hosted.Work.CommitAsync().ConfigureAwait(false);
                break;
            case WorkCall.Abort:
                await hosted.Work.AbortAsync().ConfigureAwait(false);
                break;
        }

        return null;
    }

    public ValueTask DisposeAsync() => Work.DisposeAsync();

    private async Task<List<UndoNotice>> NoticesAsync()
    {
        using var patience = new CancellationTokenSource(Partition.PollTime);
        await ((Task)_notices.Reader.WaitToReadAsync(patience.Token).AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        List<UndoNotice> notices = [];
        while (_notices.Reader.TryRead(out var notice))
            notices.Add(notice);
        return notices;
    }
}
