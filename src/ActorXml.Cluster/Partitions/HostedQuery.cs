using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;
using ActorXml.Pacing;

namespace ActorXml.Cluster;

/// <summary>A query that runs for another node. It stays at most two parts ahead of its caller, so its result need not fit in memory.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A CancellationTokenSource without a timer holds no resource.")]
internal sealed class HostedQuery
{
    private const int PartBytes = 256 * 1024;

    private readonly Channel<QueryPart> _parts = Channel.CreateBounded<QueryPart>(1);
    private readonly CancellationTokenSource _cancelled = new();
    private List<QueryItem> _items = [];
    private long _itemBytes;

    public bool HasStarted { get; private set; }

    /// <summary>The pin is disposed when the query has ended.</summary>
    public void Start(DocumentSnapshot snapshot, RunQuery run, IDisposable pin)
    {
        HasStarted = true;
        _ = OwnThread.RunAsync(() =>
        {
            using var pinned = pin;
            using var lines = new Lines(this);
            try
            {
                HandOver(lines, Run(snapshot, run, lines));
                return true;
            }
            catch (Exception failure)
            {
                return _parts.Writer.TryComplete(failure);
            }
        });
    }

    /// <summary>It is the wait that throws the query's own failure.</summary>
    public async Task<QueryPart> NextAsync()
    {
        await _parts.Reader.WaitToReadAsync().ConfigureAwait(false);
        return await _parts.Reader.ReadAsync().ConfigureAwait(false);
    }

    public void Cancel() => _ = _cancelled.CancelAsync();

    private object Run(DocumentSnapshot snapshot, RunQuery run, Lines lines)
    {
        var cancellation = _cancelled.Token;
        switch (run.Form)
        {
            case QueryForm.Gathered:
                return snapshot.Query(run.Expression, cancellation);
            case QueryForm.Evaluated:
                return snapshot.Evaluate(run.Expression, cancellation);
            case QueryForm.Explained:
                return snapshot.Explain(run.Expression, cancellation);
            case QueryForm.Items:
                return snapshot.QueryEach(run.Expression, item => Add(item, lines), cancellation);
            default:
                using (var buffer = new LineBuffer(lines))
                    return snapshot.Stream(run.Expression, buffer, cancellation);
        }
    }

    private void Add(QueryItem item, Lines lines)
    {
        _items.Add(item);
        if ((_itemBytes += item.Footprint) >= PartBytes)
            HandOver(lines, null);
    }

    private void HandOver(Lines lines, object? result)
    {
        Computation.WaitFor(_parts.Writer.WriteAsync(new(_items, lines.ToArray(), result), _cancelled.Token).AsTask());
        (_items, _itemBytes) = ([], 0);
        lines.SetLength(0);
    }

    private sealed class Lines(HostedQuery query) : MemoryStream
    {
        public override void Write(byte[] buffer, int offset, int count)
        {
            base.Write(buffer, offset, count);
            if (Length >= PartBytes)
                query.HandOver(this, null);
        }
    }
}
