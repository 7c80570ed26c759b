using System.Net;

namespace ActorXml.Tests.Server;

public sealed class ProxyTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private const string AsInTheManual = """
        if ($request_uri !~ "^/proxied(?<rest>/.*)") { return 400; }
        proxy_set_header X-Forwarded-Prefix /proxied; proxy_http_version 1.1; proxy_request_buffering off; client_max_body_size 0;
        """;

    private readonly TestServer _server = shared.Server;

    [NginxFact]
    public async Task The_feed_passes_a_default_nginx_at_once()
    {
        string version = (await _server.PutAsync("fed", "<r/>")).Trim('"');
        using var nginx = await Nginx.StartAsync(_server.Url);
        using var events = new StreamReader(await nginx.Http.GetStreamAsync("documents/fed/changes"));
        Task<string> NextAsync() => events.ReadLineAsync().WaitAsync(TestStore.Patience);
        Assert.Equal(($"id: {version}", ""), (await NextAsync(), await NextAsync()));

        var update = (await _server.SendAsync("POST documents/fed/update", "insert node <a/> into /r")).Expect(200);

        Assert.Equal($"id: {update.Tag.Trim('"')}", await NextAsync());
    }

    [NginxFact]
    public async Task A_tag_that_compression_has_weakened_guards_a_write()
    {
        await _server.PutAsync("zipped", "<r/>");
        using var nginx = await Nginx.StartAsync(_server.Url);
        var tag = (await nginx.Http.GetAsync("documents/zipped")).Headers.ETag;
        Assert.True(tag.IsWeak);
        async Task<HttpStatusCode> PutAsync() =>
            (await nginx.Http.SendAsync(new(HttpMethod.Put, "documents/zipped") { Content = new StringContent("<new/>"), Headers = { IfMatch = { tag } } })).StatusCode;

        Assert.Equal(HttpStatusCode.NoContent, await PutAsync());
        Assert.Equal(HttpStatusCode.PreconditionFailed, await PutAsync());
    }

    [NginxFact]
    public async Task A_transaction_with_a_large_document_runs_behind_the_manual_s_configuration()
    {
        string xml = $"<r>{new string('x', 3_000_000)}</r>";
        using var nginx = await Nginx.StartAsync(_server.App.Urls.Single() + "$rest", AsInTheManual);

        string location = (await nginx.Http.PostAsync("xml/transactions", null)).Headers.Location.OriginalString;
        Assert.Equal(HttpStatusCode.Created, (await nginx.Http.PutAsync($"{location}/documents/large", new StringContent(xml))).StatusCode);
        await using var bare = await nginx.ConnectAsync();
        await bare.WriteAsync(System.Text.Encoding.ASCII.GetBytes($"POST {location}/commit HTTP/1.1\r\nHost: localhost\r\n\r\n"));

        Assert.Equal("HTTP/1.1 204 No Content", await new StreamReader(bare).ReadLineAsync().WaitAsync(TestStore.Patience));
        Assert.Equal(xml, await nginx.Http.GetStringAsync("xml/documents/large"));
    }

    [NginxFact]
    public async Task Every_name_reaches_its_own_document_behind_the_manual_s_configuration()
    {
        await _server.PutAsync("victim", "<keep/>");
        using var nginx = await Nginx.StartAsync(_server.App.Urls.Single() + "$rest", AsInTheManual);
        foreach (string name in new[] { "a/b", "x/../victim", "victim/stats", "a b?c=%41#é" })
        {
            string path = $"xml/documents/{Uri.EscapeDataString(name)}";
            Assert.Equal(HttpStatusCode.Created, (await nginx.Http.PutAsync(path, new StringContent("<a><b/></a>"))).StatusCode);
            Assert.Equal("<a><b></b></a>", await nginx.Http.GetStringAsync($"{path}?canonical=true"));
            (await _server.SendAsync($"GET documents/{Uri.EscapeDataString(name)}")).Expect(200);
        }

        Assert.Equal("<keep/>", await nginx.Http.GetStringAsync("xml/documents/victim"));
    }

    [Theory]
    [InlineData("/a/b/", "/a/b")]
    [InlineData("/a%20b", "/a%20b")]
    [InlineData("//elsewhere.example", "/elsewhere.example")]
    [InlineData("/\\elsewhere.example", "/%5Celsewhere.example")]
    public async Task A_forwarded_prefix_is_only_ever_a_path(string sent, string used)
    {
        var begun = (await _server.SendAsync("POST transactions", null, $"X-Forwarded-Prefix: {sent}")).Expect(201);
        Assert.StartsWith($"{used}/xml/transactions/", begun.Message.Headers.Location.OriginalString);
    }
}
