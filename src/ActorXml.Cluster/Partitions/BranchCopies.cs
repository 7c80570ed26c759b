using ActorXml.Embedded;
using ActorXml.History;

namespace ActorXml.Cluster;

/// <summary>The document that a branch is sending to its caller's node, and the one that it is receiving from there.</summary>
internal sealed class BranchCopies(Session session, Engine engine)
{
    private IEnumerator<object>? _outgoing;
    private DocumentCopy? _incoming;
    private FormerDocument? _former;

    /// <summary>Gives the first batch. The transaction keeps the pages readable for the others.</summary>
    public async Task<Batch> SendAsync(FetchCopy fetch, CancellationToken cancellationToken)
    {
        var content = await session.ContentAsync(fetch.Name, cancellationToken).ConfigureAwait(false);
        using (var pinned = new PinnedState(engine.Published))
        {
            var durable = pinned.State.Documents.GetValueOrDefault(fetch.Name);
            var parts = durable?.Content == content ? DocumentUpdate.PartsOf(engine, fetch.Name, durable, fetch.KnownVersion) : DocumentUpdate.PartsOfWhole(fetch.Name, DocumentUpdate.NotDurable, content);
            _outgoing = parts.GetEnumerator();
        }

        return await SendNextAsync().ConfigureAwait(false);
    }

    public async Task<Batch> SendAsync(FetchHistoryParts fetch, CancellationToken cancellationToken)
    {
        _outgoing = (await session.HistoryAsync(fetch.Name, cancellationToken).ConfigureAwait(false)).Parts.GetEnumerator();
        return await SendNextAsync().ConfigureAwait(false);
    }

    public async Task<Batch> SendNextAsync()
    {
        try
        {
            return await AsCallAsync(() => Batch.Take(_outgoing ?? throw Shapes.Unknown())).ConfigureAwait(false);
        }
        catch (StoreDamagedException)
        {
            // If the transaction was aborted meanwhile its pages may be gone, and the abort is the true cause.
            await AsCallAsync(() => true).ConfigureAwait(false);
            throw;
        }
    }

    public Task<FormerDocument> ReceiveAsync(InstallHistory call) => AsCallAsync(() =>
    {
        _former ??= new(call.FormerName, call.FormerVersion, call.IsForeign, new());
        foreach (byte[] part in call.Parts.Parts.Cast<byte[]>())
            _former.History.AddPart(part);
        return _former;
    });

    /// <summary>Gives the document once its last segments have come, and null before.</summary>
    public Task<ArrivingDocument?> ReceiveAsync(InstallCopy call) => AsCallAsync(() =>
    {
        var copy = call.IsFirst ? new() : _incoming ?? throw Shapes.Unknown();
        _incoming = call.Segments.IsLast ? null : copy;
        foreach (byte[] segment in call.Segments.Parts.Cast<byte[]>())
            copy.Add(segment);
        return call.Segments.IsLast ? new ArrivingDocument(copy.Finish(), call.Replace, call.OnlyChangesSchema, Interlocked.Exchange(ref _former, null)) : null;
    });

    /// <summary>A long copy then does not count as idleness, and stops once the transaction has ended.</summary>
    private Task<T> AsCallAsync<T>(Func<T> work) => session.InTurnAsync(work, static (_, work) => ValueTask.FromResult(work()), default).AsTask();
}
