using System.Net.ServerSentEvents;
using System.Text.Json;
using System.Xml.Linq;
using Microsoft.Extensions.Time.Testing;

namespace ActorXml.Tests.Server;

public sealed class ChangesRouteTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private readonly TestServer _server = shared.Server;

    [Fact]
    public async Task The_patches_keep_a_copy_in_step_until_the_drop()
    {
        string first = (await _server.PutAsync("original", "<r/>")).Trim('"');
        await _server.PutAsync("copy", "<r/>");
        string second = await UpdateAsync("original", "insert node <a>one&#13;&#10;two</a> into /r");
        await using var events = await WatchAsync($"original/changes?after={first}");
        string third = await UpdateAsync("original", "rename node /r/a as 'b'");

        foreach (string version in (string[])[second, third])
        {
            var change = await NextAsync(events);
            var data = JsonDocument.Parse(change.Data).RootElement;
            Assert.Equal((version, "message", "commit", "ann"), (change.EventId, change.EventType, data.GetProperty("kind").GetString(), data.GetProperty("author").GetString()));
            (await _server.SendAsync("PATCH documents/copy", data.GetProperty("patch").GetString(), "Content-Type: application/xml-patch+xml")).Expect(204);
            Assert.Equal(await _server.GetAsync($"documents/original?canonical&at={version}"), await _server.GetAsync("documents/copy?canonical"));
        }

        Assert.Equal("one\r\ntwo", XElement.Parse(await _server.GetAsync("documents/copy")).Element("b")!.Value);
        (await _server.SendAsync("DELETE documents/original")).Expect(204);
        Assert.Equal("dropped", (await NextAsync(events)).EventType);
        Assert.False(await events.MoveNextAsync());
    }

    [Fact]
    public async Task A_stream_starts_where_the_caller_says()
    {
        string import = (await _server.PutAsync("resumed", "<r><a/><b/></r>")).Trim('"');
        string inA = await UpdateAsync("resumed", "insert node <x/> into /r/a"), inB = await UpdateAsync("resumed", "insert node <x/> into /r/b");
        await using var fromImport = await WatchAsync("resumed/changes?after=0");
        await using var resumed = await WatchAsync("resumed/changes?after=0", lastEventId: inA);
        await using var filtered = await WatchAsync($"resumed/changes?after={import}&path=/r/b");
        await using var fromNow = await WatchAsync("resumed/changes");
        string later = await UpdateAsync("resumed", "insert node <y/> into /r/a");

        Assert.Equal(import, (await NextAsync(fromImport)).EventId);
        Assert.Equal(inB, (await NextAsync(resumed)).EventId);
        Assert.Equal(inB, (await NextAsync(filtered)).EventId);
        Assert.Equal(later, (await NextAsync(fromNow)).EventId);
        Assert.Equal(4, (await _server.GetAsync("documents/resumed/changes?once")).Split('\n').Count(line => line.StartsWith("id: ", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_client_that_reconnects_before_its_first_event_misses_nothing()
    {
        await _server.PutAsync("unlucky", "<r/>");
        string opening;
        using (var first = new StreamReader(await _server.Http.GetStreamAsync("documents/unlucky/changes")))
            opening = await first.ReadLineAsync().WaitAsync(TestStore.Patience);

        string meanwhile = await UpdateAsync("unlucky", "insert node <a/> into /r");

        await using var second = await WatchAsync("unlucky/changes", lastEventId: opening["id: ".Length..]);
        Assert.Equal(meanwhile, (await NextAsync(second)).EventId);
    }

    [Fact]
    public async Task What_cannot_be_watched_is_refused_before_the_stream()
    {
        string before = (await _server.PutAsync("earlier", "<r/>")).Trim('"');
        await UpdateAsync("earlier", "insert node <a/> into /r");
        string import = (await _server.PutAsync("young", "<r/>")).Trim('"');

        var gone = await _server.SendAsync($"GET documents/young?at={before}");
        gone.Problem(410);
        Assert.Equal(import, gone.Json.GetProperty("oldestVersion").GetRawText());
        (await _server.SendAsync("PUT documents/earlier", "<new/>")).Expect(204);
        (await _server.SendAsync("POST documents/earlier/history?keep=1")).Expect(200);
        (await _server.SendAsync($"GET documents/earlier/changes?after={before}")).Problem(410);
        (await _server.SendAsync("GET documents/nowhere/changes")).Problem(404);
        (await _server.SendAsync("GET documents/young/changes?after=-1")).Problem(400);
        (await _server.SendAsync("GET documents/young/changes?after=999999")).Problem(400);
        (await _server.SendAsync("GET documents/young/changes?path=/r[")).Problem(400);
    }

    [Fact]
    public async Task A_quiet_stream_has_heartbeats_and_does_not_hold_up_the_apps_stop()
    {
        var time = new FakeTimeProvider();
        await using var server = await TestServer.StartAsync(shared.Test.Store, time: time);
        await server.PutAsync("quiet", "<r/>");
        using var reader = new StreamReader(await server.Http.GetStreamAsync("documents/quiet/changes"));
        Assert.StartsWith("id: ", await reader.ReadLineAsync());
        Assert.Equal("", await reader.ReadLineAsync());

        // The server may not have begun to wait yet, so time passes until it has noticed.
        var line = reader.ReadLineAsync().WaitAsync(TestStore.Patience);
        for (; !line.IsCompleted; await Task.Yield())
            time.Advance(TimeSpan.FromSeconds(15));
        Assert.Equal(":", await line);

        server.App.Lifetime.StopApplication();
        await Assert.ThrowsAnyAsync<IOException>(() => reader.ReadToEndAsync().WaitAsync(TestStore.Patience));
    }

    private static async Task<SseItem<string>> NextAsync(IAsyncEnumerator<SseItem<string>> events)
    {
        Assert.True(await events.MoveNextAsync().AsTask().WaitAsync(TestStore.Patience));
        return events.Current;
    }

    private async Task<string> UpdateAsync(string name, string statement) => (await _server.SendAsync($"POST documents/{name}/update?author=ann", statement)).Expect(200).Tag!.Trim('"');

    private async Task<IAsyncEnumerator<SseItem<string>>> WatchAsync(string path, string? lastEventId = null)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, "documents/" + path);
        if (lastEventId is not null)
            request.Headers.Add("Last-Event-ID", lastEventId);
        var response = await _server.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        Assert.Equal("text/event-stream", response.Content.Headers.ContentType?.MediaType);
        return Read(response).GetAsyncEnumerator();

        static async IAsyncEnumerable<SseItem<string>> Read(HttpResponseMessage response)
        {
            using (response)
            {
                await foreach (var item in SseParser.Create(await response.Content.ReadAsStreamAsync()).EnumerateAsync())
                    yield return item;
            }
        }
    }
}
