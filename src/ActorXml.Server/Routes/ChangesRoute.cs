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

    private long? _after;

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
        bool once = exchange.Flag(Parameter.Once);
        var path = exchange.Text(Parameter.Filter) is { } text ? exchange.Bind(text) : default(XmlExpression?);
        _after = exchange.Request.Headers[Parameter.LastEventId.Name] is [{ Length: > 0 } last] ? Exchange.VersionOf(Parameter.LastEventId.Name, last) : exchange.Version(Parameter.After);
        using (var snapshot = await exchange.Store.ReadAsync(exchange.Name, stop))
        {
            _after ??= once ? null : snapshot.Version;

            // A faulty path would otherwise be found only at the first change.
            if (path is { } tried)
                snapshot.Evaluate(tried, stop);
        }

        await foreach (var change in exchange.Store.ReadHistoryAsync(exchange.Name, _after, path, stop))
            await SendAsync(change);

        // An id without data is no event. It tells a client that reconnects before its first event where to go on.
        await WriteAsync(once || exchange.Response.HasStarted ? "" : FormattableString.Invariant($"id: {_after}\n\n"));
        if (once)
            return;
        await FollowAsync(path is { } filter ? exchange.Store.WatchAsync(exchange.Name, _after!.Value, filter, stop) : exchange.Store.WatchAsync(exchange.Name, _after!.Value, stop));
        await SendDroppedAsync();
    }

    private async Task FollowAsync(IAsyncEnumerable<XmlChange> feed)
    {
        await using var changes = feed.GetAsyncEnumerator(stop);
        while (await WithHeartbeatsAsync(changes.MoveNextAsync().AsTask()))
            await SendAsync(changes.Current);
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
                    await WriteAsync(":\n\n");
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
        foreach (string piece in ChangeEvent.JsonOf(change, FormattableString.Invariant($"id: {change.Version}\ndata: "), "\n\n"))
        {
            _isWithinEvent = true;
            await WriteAsync(piece);
        }

        _isWithinEvent = false;
        _after = change.Version;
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
