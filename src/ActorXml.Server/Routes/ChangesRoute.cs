// The changes so far are read before those to come. That first part always ends, so the status can wait for its first
// step, and a version that is gone gets 410 instead of a stream. Each change is pulled when the one before has been
// written, so a slow caller makes nothing pile up.

using System.Text.Json;
using Microsoft.AspNetCore.Http.Features;

namespace ActorXml.Server.Routes;

internal sealed class ChangesRoute(Exchange exchange, CancellationToken stop)
{
    /// <summary>A quiet stream sends a comment this often, which keeps proxies from closing it and finds callers who have gone.</summary>
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(15);

    // What was asked for, and what is left of that.
    private FeedRequest _asked = null!, _rest = null!;

    // How far the feed has got beyond the last event. The next heartbeat tells that, so that a client does not resume in what has been trimmed.
    private string? _passed;

    // Nothing else can be said within an event. A failure there breaks the connection, and the caller discards the part.
    private bool _isWithinEvent;

    public static async Task GetAsync(Exchange exchange)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(exchange.Aborted, exchange.Served.Stopping);
        var route = new ChangesRoute(exchange, stop.Token);
        try
        {
            await route.StreamAsync();
        }
        catch (OperationCanceledException) when (exchange.Served.Stopping.IsCancellationRequested)
        {
            throw OpenTransactions.Stopping();
        }
        catch (ActorXmlException failure) when (exchange.Response.HasStarted && !route._isWithinEvent)
        {
            await (failure is DocumentNotFoundException ? route.SendDroppedAsync() : route.SendAsync($"event: {ChangeEvent.Problem}", Problems.Of(failure)));
        }
    }

    private async Task StreamAsync()
    {
        _rest = _asked = RequestOf();
        if (_asked is { Name: { } name, Path: { } path })
            await TryAsync(name, path);
        await foreach (var change in exchange.Store.Backend.ChangesAsync(_rest with { Follows = false }, stop))
            await SendAsync(change);

        // An id without data is no event. It tells a client that reconnects before its first event where to go on.
        await WriteAsync(!_asked.Follows || exchange.Response.HasStarted ? "" : $"id: {_rest.After}\n\n");
        if (!_asked.Follows)
            return;
        await using var changes = exchange.Store.Backend.ChangesAsync(_rest, stop).GetAsyncEnumerator(stop);
        while (await WithHeartbeatsAsync(NextChangeAsync(changes)))
            await SendAsync(changes.Current);
        await SendDroppedAsync();
    }

    /// <summary>A faulty path would otherwise be found only at the first change.</summary>
    private async Task TryAsync(string name, XmlExpression path)
    {
        try
        {
            using var snapshot = await exchange.Store.ReadAsync(name, stop);
            snapshot.Evaluate(path, stop);
        }
        catch (DocumentNotFoundException)
        {
            // The feed says so too, unless the document has only been renamed.
        }
    }

    private FeedRequest RequestOf()
    {
        string? name = exchange.IsAboutDocument ? exchange.Name : null;
        var (source, start) = exchange.Request.Headers[Parameter.LastEventId.Name] is [{ Length: > 0 } last] ? (Parameter.LastEventId, last) : (Parameter.After, exchange.Text(Parameter.After));
        if (name is not null && start is not (null or FeedRequest.Now))
            Exchange.VersionOf(source.Name, start);
        var path = exchange.Text(Parameter.Filter) is { } text ? exchange.Bind(text) : default(XmlExpression?);
        string prefix = name is null ? exchange.Text(Parameter.Prefix) ?? "" : "";
        return new FeedRequest(name, null, !exchange.Flag(Parameter.Once), path, prefix, exchange.Text(Parameter.ByAuthor), exchange.Time(Parameter.Since), exchange.Flag(Parameter.Edits)).StartingAfter(start);
    }

    /// <summary>Marks do not end the wait, so a stream whose filter lets nothing through still has its heartbeat.</summary>
    private async Task<bool> NextChangeAsync(IAsyncEnumerator<XmlChange> changes)
    {
        while (await changes.MoveNextAsync())
        {
            if (!changes.Current.IsMark)
                return true;
            _passed = changes.Current.Position;
        }

        return false;
    }

    /// <summary>It never ends before the step has, since an enumerator cannot be disposed during one.</summary>
    private async Task<bool> WithHeartbeatsAsync(Task<bool> next)
    {
        try
        {
            while (!next.IsCompleted)
            {
                await ((Task)next.WaitAsync(Heartbeat, exchange.Served.Time)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (!next.IsCompleted)
                    await WriteAsync(Interlocked.Exchange(ref _passed, null) is { } position && position != _rest.After ? $":\nid: {position}\n\n" : ":\n\n");
            }
        }
        catch (Exception failure) when (failure is OperationCanceledException or IOException)
        {
            exchange.Request.HttpContext.Abort();
        }

        return await next;
    }

    private async Task SendAsync(XmlChange change)
    {
        _rest = _rest.Past(change);
        _passed = null;
        foreach (string piece in change.IsMark ? [] : ChangeEvent.JsonOf(change, _asked, $"id: {change.Position}\ndata: ", "\n\n"))
        {
            _isWithinEvent = true;
            await WriteAsync(piece);
        }

        _isWithinEvent = false;
    }

    private Task SendDroppedAsync() => SendAsync($"event: {ChangeEvent.Dropped}", new { });

    private Task SendAsync<T>(string field, T data) => WriteAsync($"{field}\ndata: {JsonSerializer.Serialize(data, Exchange.Json)}\n\n");

    private async Task WriteAsync(string text)
    {
        var response = exchange.Response;
        if (!response.HasStarted)
        {
            (response.ContentType, response.Headers.CacheControl) = (MediaTypes.Events, "no-store");
            response.Headers["X-Accel-Buffering"] = "no";
            response.HttpContext.Features.Get<IHttpResponseBodyFeature>()?.DisableBuffering();
        }

        await response.WriteAsync(text, stop);
        await response.Body.FlushAsync(stop);
    }
}
