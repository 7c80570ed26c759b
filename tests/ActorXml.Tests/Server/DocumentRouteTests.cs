using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Xml.Linq;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;

namespace ActorXml.Tests.Server;

public sealed class DocumentRouteTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private const string PatchType = "Content-Type: application/xml-patch+xml";

    private readonly TestServer _server = shared.Server;

    [Fact]
    public async Task A_document_comes_back_as_it_went_in_with_its_version()
    {
        byte[] bytes = Encoding.Latin1.GetBytes("<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<r  a='é'><![CDATA[<]]></r>");
        var put = (await _server.SendContentAsync("PUT documents/bytes", new ByteArrayContent(bytes))).Expect(201);
        var got = await _server.SendAsync("GET documents/bytes");

        using var snapshot = await shared.Test.Store.ReadAsync("bytes");
        Assert.Equal(bytes, await got.Message.Content.ReadAsByteArrayAsync());
        Assert.Equal("application/xml", got.Message.Content.Headers.ContentType!.ToString());
        Assert.All([put, got, await _server.SendAsync("HEAD documents/bytes")], answer => Assert.Equal($"\"{snapshot.Version}\"", answer.Tag));
        Assert.Equal("<r a=\"é\">&lt;</r>", await _server.GetAsync("documents/bytes?canonical"));
        (await _server.SendAsync("GET documents/bytes", null, $"If-None-Match: {put.Tag}")).Expect(304);
        (await _server.SendAsync("GET documents/bytes?encoding=none")).Problem(400);

        Assert.NotEqual(put.Tag, (await _server.SendAsync("PUT documents/bytes", "<new/>")).Expect(204).Tag);
        (await _server.SendAsync("DELETE documents/bytes")).Expect(204);
        Assert.Contains("'bytes'", (await _server.SendAsync("GET documents/bytes")).Problem(404));
        (await _server.SendAsync("DELETE documents/bytes")).Problem(404);
    }

    [Theory]
    [InlineData("a/b")]
    [InlineData("a%2Fb")]
    [InlineData("é & <ü>?#+ %41")]
    [InlineData("../up")]
    public async Task A_name_is_percent_decoded_once(string name)
    {
        await _server.PutAsync(Uri.EscapeDataString(name), "<r>1</r>");

        Assert.Contains(name, await shared.Test.Store.ListAsync());
        Assert.Equal("1\n", (await _server.SendAsync($"POST documents/{Uri.EscapeDataString(name)}/query", "string(/r)")).Body);
        Assert.Contains(name, XElement.Parse(await _server.GetAsync("documents")).Elements("document").Select(document => document.Attribute("name")!.Value));
        Assert.Contains(name, (await _server.SendAsync("GET documents", null, "Accept: application/json")).Json.EnumerateArray().Select(item => item.GetString()));
    }

    [Fact]
    public async Task A_query_answers_one_item_a_line_and_binds_variables_as_values()
    {
        await _server.PutAsync("query", "<r xmlns:x='u'><a id='1'>é</a><a id='2'/><x:b/></r>");
        async Task<string> Ask(string text, string query = "") => (await _server.SendAsync($"POST documents/query/query{query}", text)).Expect(200).Body;

        Assert.Equal("1\n2\n", await Ask("//a/@id"));
        Assert.Equal("Infinity\n", await Ask("1 div 0"));
        Assert.Equal("2\n4\n", await Ask("for $a in //a return $a/@id * 2"));
        Assert.Equal("é\n", await Ask("//a[@id = $id]/text()", "?var=id=1"));
        Assert.Equal("", await Ask("//a[@id = $id]", "?var=" + Uri.EscapeDataString("id=' or '1'='1")));
        Assert.Equal("1\n", await Ask("count(//p:b)", "?ns=p=u"));

        var refused = await _server.SendAsync("POST documents/query/query", "//a[\n  ]");
        refused.Problem(400);
        Assert.Equal(("XPST0003", 2, 3), (refused.Json.GetProperty("code").GetString(), refused.Json.GetProperty("line").GetInt32(), refused.Json.GetProperty("column").GetInt32()));
        (await _server.SendAsync("POST documents/query/query", "delete node //a")).Problem(400);
        (await _server.SendAsync("POST documents/query/query?var=novalue", "1")).Problem(400);
        (await _server.SendContentAsync("POST documents/query/query", new ByteArrayContent([0x27, 0xE9, 0x27]))).Problem(400);
    }

    [Fact]
    public async Task Updates_and_patches_are_all_or_nothing()
    {
        await _server.PutAsync("edit", "<r><a/></r>");

        var updated = (await _server.SendAsync("POST documents/edit/update?var=v=x", "insert node attribute n {$v} into /r/a")).Expect(200);
        Assert.Equal(1, updated.Json.GetProperty("changed").GetInt32());
        var patched = (await _server.SendAsync("PATCH documents/edit", "<p:patch xmlns:p='urn:ietf:rfc:7351'><p:add sel='r'> <b/></p:add></p:patch>", PatchType, $"If-Match: {updated.Tag}")).Expect(204);

        (await _server.SendAsync("PATCH documents/edit", "<diff><remove sel='r/a'/><remove sel='r/none'/></diff>", PatchType)).Problem(400);
        (await _server.SendAsync("PATCH documents/edit", "<diff>", PatchType)).Problem(400);
        (await _server.SendAsync("PATCH documents/edit", "<diff/>")).Problem(415);
        (await _server.SendAsync("PUT documents/edit", "<r><open></r>")).Problem(400);
        var after = await _server.SendAsync("GET documents/edit");
        Assert.Equal(("<r><a n=\"x\"/> <b/></r>", patched.Tag), (after.Body, after.Tag));
    }

    [Theory]
    [InlineData("PUT", "", "<new/>")]
    [InlineData("DELETE", "", null)]
    [InlineData("PATCH", "", "<diff><add sel='r'><a/></add></diff>")]
    [InlineData("POST", "/update", "insert node <a/> into /r")]
    [InlineData("POST", "/query", "1")]
    [InlineData("GET", "", null)]
    public async Task If_Match_is_honoured(string method, string action, string? body)
    {
        string name = method + action.TrimStart('/'), tag = await _server.PutAsync(name, "<r/>");
        Task<Answer> Send(string condition, string prefix = "") => _server.SendAsync($"{method} {prefix}documents/{name}{action}", body, method == "PATCH" ? [condition, PatchType] : [condition]);

        (await Send("If-Match: \"0\"")).Problem(412);
        (await Send("If-Match: W/\"0\"")).Problem(412);
        (await Send("If-Match: 7 up")).Problem(400);
        string transaction = await _server.BeginAsync();
        (await Send("If-Match: \"0\"", transaction + "/")).Problem(412);
        (await _server.SendAsync($"POST {transaction}/commit")).Expect(204);
        Assert.Equal(tag, (await _server.SendAsync($"HEAD documents/{name}")).Tag);

        Assert.InRange((await Send($"If-Match: \"0\", {tag}")).Status, 200, 204);
    }

    [Fact]
    public async Task A_change_that_breaks_a_validated_documents_DTD_gets_422()
    {
        (await _server.SendAsync("PUT documents/valid?validate", "<!DOCTYPE r [<!ELEMENT r EMPTY>]><r/>")).Expect(201);

        Assert.Contains("not valid", (await _server.SendAsync("POST documents/valid/update", "insert node <a/> into /r")).Problem(422));
    }

    [Fact]
    public async Task A_star_asks_whether_the_document_exists()
    {
        (await _server.SendAsync("PUT documents/star", "<r/>", "If-Match: *")).Problem(412);
        (await _server.SendAsync("PUT documents/star", "<r/>", "If-None-Match: *")).Expect(201);
        (await _server.SendAsync("PUT documents/star", "<other/>", "If-None-Match: *")).Problem(412);
        (await _server.SendAsync("PUT documents/star", "<r/>", "If-Match: *")).Expect(204);
    }

    [Theory]
    [InlineData(Protocol.TaDom3Plus)]
    [InlineData(Protocol.Optimistic)]
    public async Task Of_the_writers_that_name_one_version_exactly_one_wins(Protocol protocol)
    {
        await using var test = await TestStore.OpenAsync(options: new() { Protocol = protocol });
        await using var server = await TestServer.StartAsync(test.Store);
        string tag = await server.PutAsync("race", "<r><a/><a/><a/><a/><a/><a/></r>");
        for (int round = 0; round < 10; round++)
        {
            var answers = await Task.WhenAll(Enumerable.Range(1, 6).Select(writer => writer % 3 == 0
                ? server.SendAsync("PUT documents/race", "<r><a/><a/><a/><a/><a/><a/></r>", $"If-Match: {tag}")
                : server.SendAsync("POST documents/race/update", $"insert node <x/> into /r/a[{writer}]", $"If-Match: {tag}")));
            tag = Assert.Single(answers, answer => answer.Status is not (409 or 412)).Tag!;
            Assert.Equal(tag, (await server.SendAsync("HEAD documents/race")).Tag);
        }
    }

    [Fact]
    public async Task A_body_is_parsed_while_it_arrives()
    {
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, _server.Http.BaseAddress!.Port);

        // Half of the promised body is never sent, so only a server that streams can answer.
        await client.GetStream().WriteAsync(Encoding.UTF8.GetBytes($"PUT /xml/documents/half HTTP/1.1\r\nHost: localhost\r\nContent-Length: {2 << 20}\r\n\r\n<r></wrong>{new string(' ', 1 << 20)}"));
        Assert.Equal("HTTP/1.1 400 Bad Request", await new StreamReader(client.GetStream()).ReadLineAsync().WaitAsync(TestStore.Patience));
    }

    [Fact]
    public async Task The_library_takes_the_bodies_of_an_apps_own_routes()
    {
        var store = shared.Test.Store;
        await using var app = await TestServer.StartAsync(store, before: app => app.MapPost("/echo", async context =>
        {
            await store.ImportAsync("echo", context.Request.Body);
            await store.ExportAsync("echo", context.Response.Body);
        }));
        string xml = $"<r>{string.Concat(Enumerable.Range(0, 30_000).Select(number => $"<a>{number}</a>"))}</r>";

        Assert.Equal(xml, (await app.SendAsync("POST /echo", xml)).Expect(200).Body);
    }

    [Fact]
    public async Task The_OpenAPI_description_is_valid_and_names_every_mapped_route()
    {
        var read = OpenApiDocument.Parse(await _server.GetAsync("openapi.json"), "json");

        Assert.Empty(read.Diagnostic!.Errors.Concat(read.Diagnostic.Warnings));
        Assert.Equal("/xml", read.Document!.Servers!.Single().Url);
        var mapped = ((IEndpointRouteBuilder)_server.App).DataSources.SelectMany(source => source.Endpoints).Cast<RouteEndpoint>()
            .Select(endpoint => $"{endpoint.Metadata.GetMetadata<HttpMethodMetadata>()!.HttpMethods[0]} {endpoint.RoutePattern.RawText}");
        Assert.Equal(mapped.Order(), read.Document.Paths.SelectMany(path => path.Value.Operations!.Keys.Select(method => $"{method} /xml{path.Key}")).Order());
    }
}
