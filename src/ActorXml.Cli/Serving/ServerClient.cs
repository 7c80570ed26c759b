using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Net.ServerSentEvents;
using System.Text.Json;
using ActorXml.Server;
using ActorXml.Server.Routes;
using Microsoft.AspNetCore.Mvc;

namespace ActorXml.Cli.Serving;

/// <summary>The server answered with a problem.</summary>
internal sealed class ServerProblemException(HttpStatusCode status, string message) : ActorXmlException(message)
{
    public HttpStatusCode Status { get; } = status;
}

/// <summary>Sends the requests of one call to the server that <c>--server</c> names.</summary>
internal sealed class ServerClient : IDisposable
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10), RollbackTimeout = TimeSpan.FromSeconds(1);

    private readonly HttpClient _http;
    private readonly CancellationToken _cancellation;

    public ServerClient(string url, string? token, CancellationToken cancellation)
    {
        if (!Uri.TryCreate(url.TrimEnd('/') + "/", UriKind.Absolute, out var root) || root is not { Scheme: "http" or "https", Query: "", Fragment: "" })
            throw new WrongCallException($"--server takes an address such as {ListenUrls.Default}, not '{url}'.");
        var handler = new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = !root.IsLoopback, ConnectTimeout = ConnectTimeout };
        (_http, _cancellation) = (new(handler) { BaseAddress = root, Timeout = Timeout.InfiniteTimeSpan }, cancellation);
        _http.DefaultRequestHeaders.Accept.Add(new(MediaTypes.Json));
        if (token is not null)
            _http.DefaultRequestHeaders.TryAddWithoutValidation("Authorization", $"Bearer {token}");
    }

    /// <summary>The path of a document's route, with those parameters that have a value.</summary>
    public static string PathOf(string name, string action = "", params IEnumerable<(Parameter Parameter, string? Value)> parameters)
    {
        if (name is "" or "." or "..")
            throw new ActorXmlException($"A URL cannot name a document '{name}'.");
        string query = string.Join('&', parameters.Where(given => given.Value is not null).Select(given => $"{given.Parameter.Name}={Uri.EscapeDataString(given.Value!)}"));
        return $"documents/{Uri.EscapeDataString(name)}{action}{(query.Length > 0 ? "?" : "")}{query}";
    }

    public static HttpContent Body(Stream content, string mediaType) => new StreamContent(content) { Headers = { ContentType = new MediaTypeHeaderValue(mediaType) } };

    public Task<HttpResponseMessage> SendAsync(HttpMethod method, string path, HttpContent? content = null) => SendAsync(new(method, path) { Content = content });

    /// <summary>Gives a successful answer, whose body is still to be read.</summary>
    public async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request)
    {
        HttpResponseMessage response;
        try
        {
            response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, _cancellation);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException && !_cancellation.IsCancellationRequested)
        {
            bool wasSent = error is HttpRequestException { HttpRequestError: not (HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError or HttpRequestError.SecureConnectionError) };
            throw new ActorXmlException(
                wasSent ? $"{_http.BaseAddress} did not answer, so a change may or may not have happened: {error.GetBaseException().Message}" : $"Could not reach {_http.BaseAddress}: {error.GetBaseException().Message}",
                error);
        }

        if (response.IsSuccessStatusCode)
            return response;
        using (response)
            throw new ServerProblemException(response.StatusCode, await DetailOfAsync(response));
    }

    public async Task DoAsync(HttpMethod method, string path, HttpContent? content = null) => (await SendAsync(method, path, content)).Dispose();

    public async Task<T> ReadJsonAsync<T>(HttpMethod method, string path, HttpContent? content = null)
    {
        using var response = await SendAsync(method, path, content);
        try
        {
            return await response.Content.ReadFromJsonAsync<T>(_cancellation) ?? throw new JsonException();
        }
        catch (JsonException error)
        {
            throw new ActorXmlException($"{_http.BaseAddress} does not answer as an ActorXml server does.", error);
        }
    }

    public Task<string[]> ListAsync() => ReadJsonAsync<string[]>(HttpMethod.Get, "documents");

    /// <summary>Null if there is no such document.</summary>
    public async Task<long?> VersionAsync(string name)
    {
        try
        {
            using var response = await SendAsync(HttpMethod.Head, PathOf(name));
            return Exchange.VersionOf("ETag", response.Headers.ETag?.Tag.Trim('"') ?? "");
        }
        catch (ServerProblemException problem) when (problem.Status == HttpStatusCode.NotFound)
        {
            return null;
        }
    }

    /// <summary>Throws if the body breaks off, so that a part is never taken for the whole.</summary>
    public async Task CopyAsync(HttpResponseMessage response, Stream output)
    {
        await using var body = await response.Content.ReadAsStreamAsync(_cancellation);
        await body.CopyToAsync(output, _cancellation);
    }

    public async IAsyncEnumerable<ChangeEvent> ReadChangesAsync(string path)
    {
        using var response = await SendAsync(HttpMethod.Get, path);
        await foreach (var sent in SseParser.Create(await response.Content.ReadAsStreamAsync(_cancellation)).EnumerateAsync(_cancellation))
        {
            if (sent.EventType == ChangeEvent.Problem)
                throw new ActorXmlException(JsonSerializer.Deserialize<ProblemDetails>(sent.Data)?.Detail ?? sent.Data);
            if (sent.EventType == SseParser.EventTypeDefault)
                yield return JsonSerializer.Deserialize<ChangeEvent>(sent.Data, Exchange.Json)!;
        }
    }

    /// <summary>Gives the work the prefix of a new transaction, and commits when it returns.</summary>
    public async Task InTransactionAsync(Func<string, Task> work)
    {
        string transaction = "transactions/" + (await ReadJsonAsync<Begun>(HttpMethod.Post, "transactions")).Id;
        try
        {
            await work(transaction + "/");
        }
        catch
        {
            // Should this fail too, the server's idle timeout rolls the transaction back.
            using var patience = new CancellationTokenSource(RollbackTimeout);
            await ((Task)_http.DeleteAsync(transaction, patience.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }

        await DoAsync(HttpMethod.Post, transaction + "/commit");
    }

    public void Dispose() => _http.Dispose();

    private async Task<string> DetailOfAsync(HttpResponseMessage response)
    {
        if (response.StatusCode == HttpStatusCode.Unauthorized)
            return "The server refused the token. Set ACTORXML_TOKEN to the one that it was started with.";
        bool isProblem = response.Content.Headers.ContentType?.MediaType == Problems.MediaType && response.RequestMessage?.Method != HttpMethod.Head;
        return (isProblem ? (await response.Content.ReadFromJsonAsync<ProblemDetails>(_cancellation))?.Detail : null)
            ?? $"{_http.BaseAddress} answered {(int)response.StatusCode} {response.ReasonPhrase}.";
    }

    private sealed record Begun(string Id);
}
