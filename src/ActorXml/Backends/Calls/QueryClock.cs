using System.Diagnostics;
using ActorXml.Core;

namespace ActorXml;

/// <summary>The time limit of a query that waits now and then, for a reader or for a document. Only the time between the waits counts.</summary>
internal sealed class QueryClock(TimeSpan limit)
{
    private CancellationTokenSource? _deadline;
    private TimeSpan _left;
    private long _since;

    public void Start(CancellationTokenSource deadline)
    {
        _deadline = deadline;
        _left = limit;
        _since = Stopwatch.GetTimestamp();
    }

    /// <summary>Throws instead if the query has been stopped.</summary>
    public void Pause(Action wait)
    {
        var deadline = _deadline!;
        deadline.CancelAfter(Timeout.InfiniteTimeSpan);
        deadline.Token.ThrowIfCancellationRequested();
        _left -= Stopwatch.GetElapsedTime(_since);
        using (QueryMemory.Suspend())
            wait();
        _since = Stopwatch.GetTimestamp();
        if (limit == Timeout.InfiniteTimeSpan)
            return;
        if (_left > TimeSpan.Zero)
            deadline.CancelAfter(_left);
        else
            deadline.Cancel();
    }
}
