namespace ActorXml.Tests.Server;

public sealed class HistoryRouteTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private readonly TestServer _server = shared.Server;

    [Fact]
    public async Task A_put_with_a_base_merges_or_lists_what_conflicts()
    {
        string tag = await _server.PutAsync("saved", "<r a='1' b='1'/>"), route = $"PUT documents/saved?base={tag.Trim('"')}";
        var first = (await _server.SendAsync(route + "&author=ann", "<r a='2' b='1'/>")).Expect(204);
        var second = (await _server.SendAsync(route, "<r a='1' b='2'/>")).Expect(204);
        var third = await _server.SendAsync(route, "<r a='3' b='1'/>");

        Assert.Empty(first.Message.Headers.Warning);
        Assert.Contains("merged with later changes", $"{second.Message.Headers.Warning}");
        third.Problem(409);
        Assert.Equal("""["/r/@a"]""", third.Json.GetProperty("conflicts").GetRawText());
        Assert.Equal("""[{"path":"/r/@a","reason":"was given two values","base":"1","ours":"2","theirs":"3"}]""", third.Json.GetProperty("details").GetRawText());
        Assert.Equal(("<r a='2' b='2'/>", second.Tag), (await _server.GetAsync("documents/saved"), (await _server.SendAsync("HEAD documents/saved")).Tag));
        Assert.Contains("""
            "author":"ann","edits":[{"kind":"update","path":"/r/@a","oldValue":"1","newValue":"2"}]
            """, await _server.GetAsync("documents/saved/changes?once&edits"));
    }

    [Fact]
    public async Task What_a_save_cannot_honour_is_refused()
    {
        string tag = await _server.PutAsync("guarded", "<r/>");
        (await _server.SendAsync("PUT documents/guarded?base=current", "<r a='1'/>", $"If-Match: {tag}")).Expect(204);

        (await _server.SendAsync("PUT documents/guarded?base=current", "<r a='2'/>", $"If-Match: {tag}")).Problem(412);
        (await _server.SendAsync($"POST documents/guarded/revert?to={tag.Trim('"')}", null, $"If-Match: {tag}")).Problem(400);
        (await _server.SendAsync("PUT documents/guarded?base=", "<r/>")).Problem(400);
        (await _server.SendAsync("POST documents/guarded/history")).Problem(400);
        (await _server.SendAsync("PUT documents/guarded?base=soon", "<r/>")).Problem(400);
        (await _server.SendAsync("PUT documents/guarded?base=current&validate", "<r/>")).Problem(400);
        (await _server.SendAsync($"PUT {await _server.BeginAsync()}/documents/guarded?base=current", "<r/>")).Problem(400);
        (await _server.SendAsync("PUT documents/absent?base=1", "<r/>")).Problem(404);
        (await _server.SendAsync("POST documents/guarded/undo")).Problem(400);
        Assert.Equal("<r a='1'/>", await _server.GetAsync("documents/guarded"));
    }

    [Fact]
    public async Task A_time_stands_for_a_version_and_a_body_for_a_schema()
    {
        await _server.PutAsync("timed", "<r/>");
        Assert.Equal("<r/>", await _server.GetAsync("documents/timed?at=2999-01-01T00:00+02:00"));
        (await _server.SendAsync("GET documents/timed?at=2000-01-01")).Problem(410);

        (await _server.SendAsync("PUT documents/timed/schema", "<!ELEMENT r EMPTY>")).Expect(204);
        (await _server.SendAsync("PUT documents/timed?base=current", "<r>x</r>")).Problem(422);
        Assert.Contains("dropped the document's schema", $"{(await _server.SendAsync("PUT documents/timed", "<r>x</r>")).Expect(204).Message.Headers.Warning}");
    }

    [Fact]
    public async Task The_feed_of_the_store_resumes_from_an_events_id()
    {
        string first = (await _server.PutAsync("feed%2Fa", "<a/>")).Trim('"');
        await _server.PutAsync("feed%2Fb", "<b/>");
        await _server.PutAsync("unfed", "<c/>");

        string events = (await _server.SendAsync("GET changes?once&prefix=feed/", null, $"Last-Event-ID: {first}")).Expect(200).Body;
        Assert.Matches("""^id: (\d+)\ndata: {"version":\1,.*"document":"feed/b","position":"\1","patch":.*}\n\n$""", events);
    }
}
