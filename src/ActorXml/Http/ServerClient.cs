using System.Net;
using System.Net.Http.Json;
using System.Text.Json;

namespace ActorXml.Http;

/// <summary>Sends requests to one server, and turns its refusals back into the exceptions that they were.</summary>
internal sealed class ServerClient : IDisposable
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);

    /// <summary>How long to wait in all for a server that says that it is busy.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly HttpClient _http;

    /// <param name="root">The address under which the routes are, ending in a slash.</param>
    /// <param name="token">The server's bearer token, if it has one.</param>
    public ServerClient(Uri root, string? token)
    {
        var handler = new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = !root.IsLoopback, ConnectTimeout = ConnectTimeout };
        _http = new(handler) { BaseAddress = root, Timeout = Timeout.InfiniteTimeSpan };
        _http.DefaultRequestHeaders.Accept.Add(new(MediaTypes.Json));
        if (token is not null)
            _http.DefaultRequestHeaders.TryAddWithoutValidation("Authorization", $"Bearer {token}");
    }

    public static ActorXmlException NoRoute(string what) => new($"A server has no route for {what}.");

    /// <summary>A path with those parameters that have a value. False counts as none.</summary>
    public static string PathOf(string route, params IEnumerable<(string Name, object? Value)> parameters)
    {
        string query = string.Join('&', from given in parameters where given.Value is not (null or false) select $"{given.Name}={Uri.EscapeDataString(TextOf(given.Value))}");
        return query.Length > 0 ? $"{route}?{query}" : route;
    }

    /// <summary>Gives an answer that is no refusal, whose body is still to be read. The document is the one that the request is about, if any.</summary>
    public async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, string? document, CancellationToken cancellationToken)
    {
        var response = await SendOnceAsync(request, cancellationToken).ConfigureAwait(false);
        for (var waited = TimeSpan.Zero; PauseBeforeRepeating(request, response) is { } pause && (waited += pause) <= Patience;)
        {
            response.Dispose();
            await Task.Delay(pause, cancellationToken).ConfigureAwait(false);
            response = await SendOnceAsync(CopyOf(request), cancellationToken).ConfigureAwait(false);
        }

        if (response.IsSuccessStatusCode || response.StatusCode == HttpStatusCode.NotModified)
            return response;
        using (response)
        {
            if (response.StatusCode == HttpStatusCode.Unauthorized)
                throw new ActorXmlException("The server refused the token. Set ACTORXML_TOKEN to the one that it was started with.");
            var problem = response.Content.Headers.ContentType?.MediaType == MediaTypes.Problem ? await response.Content.ReadFromJsonAsync<Problem>(cancellationToken).ConfigureAwait(false) : null;
            throw problem?.Detail is null ? new ActorXmlException($"{_http.BaseAddress} answered {(int)response.StatusCode} {response.ReasonPhrase}.") : problem.ToException(document);
        }
    }

    public async Task DoAsync(HttpRequestMessage request, string? document, CancellationToken cancellationToken) => (await SendAsync(request, document, cancellationToken).ConfigureAwait(false)).Dispose();

    public async Task<T> ReadJsonAsync<T>(HttpRequestMessage request, string? document, CancellationToken cancellationToken)
    {
        using var response = await SendAsync(request, document, cancellationToken).ConfigureAwait(false);
        try
        {
            return await response.Content.ReadFromJsonAsync<T>(ChangeEvent.Json, cancellationToken).ConfigureAwait(false) ?? throw new JsonException();
        }
        catch (JsonException error)
        {
            throw NotAServer(error);
        }
    }

    public ActorXmlException NotAServer(Exception? cause = null) => new($"{_http.BaseAddress} does not answer as an ActorXml server does.", cause);

    public void Dispose() => _http.Dispose();

    private static string TextOf(object value) => value is DateTimeOffset time ? Times.Text(time) : FormattableString.Invariant($"{value}");

    /// <summary>After 429 nothing has happened. A body whose length is unknown comes from a stream that can be read only once.</summary>
    private static TimeSpan? PauseBeforeRepeating(HttpRequestMessage request, HttpResponseMessage response) =>
        response.StatusCode == HttpStatusCode.TooManyRequests && request.Content is not { Headers.ContentLength: null } && response.Headers.RetryAfter?.Delta is { Ticks: > 0 } advised
            ? advised * (1 + Random.Shared.NextDouble())
            : null;

    private static HttpRequestMessage CopyOf(HttpRequestMessage request)
    {
        var copy = new HttpRequestMessage(request.Method, request.RequestUri) { Content = request.Content };
        foreach (var (name, values) in request.Headers.NonValidated)
            copy.Headers.TryAddWithoutValidation(name, values);
        return copy;
    }

    private async Task<HttpResponseMessage> SendOnceAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        try
        {
            return await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException && !cancellationToken.IsCancellationRequested)
        {
            bool wasSent = error is HttpRequestException { HttpRequestError: not (HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError or HttpRequestError.SecureConnectionError) };
            string cause = error.GetBaseException().Message;
            throw new ActorXmlException(wasSent ? $"{_http.BaseAddress} did not answer, so a change may or may not have happened: {cause}" : $"Could not reach {_http.BaseAddress}: {cause}", error);
        }
    }
}
