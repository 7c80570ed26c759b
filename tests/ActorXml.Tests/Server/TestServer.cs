using System.Net;
using System.Text.Json;
using ActorXml.Server;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;

namespace ActorXml.Tests.Server;

internal sealed record Answer(int Status, string Body, HttpResponseMessage Message)
{
    public string? Tag => Message.Headers.ETag?.Tag;

    public JsonElement Json => JsonDocument.Parse(Body).RootElement;

    public Answer Expect(int status)
    {
        Assert.True(status == Status, $"Expected {status}, got {Status}: {Body}");
        return this;
    }

    /// <summary>Checks that this is a problem with the status, and gives its detail.</summary>
    public string Problem(int status)
    {
        Expect(status);
        Assert.Equal("application/problem+json", Message.Content.Headers.ContentType?.MediaType);
        Assert.Equal(status, Json.GetProperty("status").GetInt32());
        return Json.GetProperty("detail").GetString()!;
    }
}

/// <summary>An app with the routes under /xml, on a real Kestrel at a free loopback port.</summary>
internal sealed class TestServer(WebApplication app) : IAsyncDisposable
{
    public WebApplication App => app;

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(app.Urls.Single() + "/xml/"), Timeout = TestStore.Patience };

    public string Url => Http.BaseAddress!.ToString();

    public static async Task<TestServer> StartAsync(XmlStore store, XmlServerOptions? options = null, TimeProvider? time = null, Action<WebApplication>? before = null)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        builder.Services.AddRoutingCore().AddSingleton(store).AddSingleton(time ?? TimeProvider.System);
        var app = builder.Build();
        before?.Invoke(app);
        app.MapGroup("/xml").MapActorXml(options);
        await app.StartAsync();
        return new(app);
    }

    /// <summary>Sends a request such as "PUT documents/a", with headers such as "If-Match: *".</summary>
    public Task<Answer> SendAsync(string line, string? body = null, params string[] headers) => SendContentAsync(line, body is null ? null : new StringContent(body), headers);

    public async Task<Answer> SendContentAsync(string line, HttpContent? content, params string[] headers)
    {
        string[] parts = line.Split(' ', 2);
        using var request = new HttpRequestMessage(new(parts[0]), parts[1]) { Content = content };
        foreach (string[] header in headers.Select(header => header.Split(": ", 2)))
        {
            if (header[0] == "Content-Type")
                content!.Headers.ContentType = System.Net.Http.Headers.MediaTypeHeaderValue.Parse(header[1]);
            else
                Assert.True(request.Headers.TryAddWithoutValidation(header[0], header[1]));
        }

        var response = await Http.SendAsync(request);
        return new((int)response.StatusCode, await response.Content.ReadAsStringAsync(), response);
    }

    public async Task<string> PutAsync(string name, string xml) => (await SendAsync($"PUT documents/{name}", xml)).Expect(201).Tag!;

    public async Task<string> GetAsync(string path) => (await SendAsync($"GET {path}")).Expect(200).Body;

    /// <summary>Gives the new transaction's prefix.</summary>
    public async Task<string> BeginAsync(string query = "") => (await SendAsync("POST transactions" + query)).Expect(201).Message.Headers.Location!.OriginalString;

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await app.StopAsync();
        await app.DisposeAsync();
    }
}

/// <summary>One store and one server for a class of tests, each of which names its own documents.</summary>
public sealed class SharedServer : IAsyncLifetime
{
    internal TestStore Test { get; private set; } = null!;

    internal TestServer Server { get; private set; } = null!;

    public async Task InitializeAsync()
    {
        Test = await TestStore.OpenAsync();
        Server = await TestServer.StartAsync(Test.Store);
    }

    public async Task DisposeAsync()
    {
        await Server.DisposeAsync();
        await Test.DisposeAsync();
    }
}
