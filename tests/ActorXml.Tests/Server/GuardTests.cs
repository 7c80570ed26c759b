using System.Net;
using System.Net.Sockets;
using ActorXml.Server.Routes;
using Microsoft.AspNetCore.Builder;

namespace ActorXml.Tests.Server;

public sealed class GuardTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private const string Xsd = "xmlns='http://www.w3.org/2001/XMLSchema'";

    [Theory]
    [InlineData("Origin: https://page.example", 403)]
    [InlineData("Origin: null", 403)]
    [InlineData("Origin: http://localhost:3000", 403)]
    [InlineData("Sec-Fetch-Site: cross-site", 403)]
    [InlineData("Sec-Fetch-Site: same-site", 403)]
    [InlineData("Host: page.example", 403)]
    [InlineData("Host: localhost.page.example", 403)]
    [InlineData("Host: 127.0.0.1.page.example", 403)]
    [InlineData("Host: LOCALHOST:5380", 200)]
    [InlineData("Host: [::1]:5380", 200)]
    [InlineData("Sec-Fetch-Site: none", 200)]
    public async Task A_web_page_is_refused(string header, int status)
    {
        var answer = (await shared.Server.SendAsync("GET documents", null, header)).Expect(status);

        Assert.Contains("sandbox", answer.Message.Headers.GetValues("Content-Security-Policy").Single());
    }

    [Fact]
    public async Task The_app_can_allow_an_origin_and_a_host()
    {
        await using var server = await TestServer.StartAsync(shared.Test.Store, new() { AllowedHosts = ["xml.example"], AllowedOrigins = ["https://app.example"] });

        (await server.SendAsync("GET documents", null, "Host: xml.example", "Origin: https://app.example", "Sec-Fetch-Site: cross-site")).Expect(200);
        (await server.SendAsync("GET documents", null, "Origin: http://app.example")).Problem(403);
    }

    [Fact]
    public async Task With_a_token_every_route_but_health_needs_it()
    {
        await using var server = await TestServer.StartAsync(shared.Test.Store, new() { Token = "secret" });

        foreach (var route in RouteTable.All.Where(route => route.Path != "/health"))
            Assert.Equal("Bearer", (await server.SendAsync($"{route.Method} {route.Path[1..]}")).Expect(401).Message.Headers.WwwAuthenticate.ToString());
        (await server.SendAsync("GET health")).Expect(200);
        (await server.SendAsync("GET documents", null, "Authorization: Bearer secre")).Problem(401);
        (await server.SendAsync("GET documents", null, "Authorization: Bearer secret", "Origin: https://page.example")).Problem(403);
        (await server.SendAsync("GET documents", null, "Authorization: bearer secret", "Host: xml.example")).Expect(200);
    }

    [Theory]
    [InlineData(false, 403)]
    [InlineData(true, 200)]
    public async Task Without_a_token_a_caller_on_another_machine_is_refused(bool appAuthorizes, int status)
    {
        // The connection is on loopback. Only the address that the routes are told is another.
        await using var server = await TestServer.StartAsync(shared.Test.Store, new() { AppAuthorizes = appAuthorizes }, before: app => app.Use((context, next) =>
        {
            context.Connection.RemoteIpAddress = IPAddress.Parse("192.0.2.1");
            return next(context);
        }));

        (await server.SendAsync("GET documents")).Expect(status);
    }

    [Theory]
    [InlineData("Transfer-Encoding: chunked")]
    [InlineData("Accept: */*")]
    public async Task A_body_past_its_limit_gets_413(string header)
    {
        await using var server = await TestServer.StartAsync(shared.Test.Store, new() { MaxDocumentBytes = 200, MaxTextBytes = 100 });

        Assert.InRange((await server.SendAsync("PUT documents/sized", "<r/>".PadRight(150), header)).Status, 201, 204);
        var refused = await server.SendAsync("PUT documents/sized", "<big/>".PadRight(201), header);
        refused.Problem(413);
        Assert.True(refused.Message.Headers.ConnectionClose);
        (await server.SendAsync("POST documents/sized/query", "1".PadRight(101), header)).Problem(413);
        (await server.SendAsync("PATCH documents/sized", "<diff/>".PadRight(101), header, "Content-Type: application/xml-patch+xml")).Problem(413);
        Assert.StartsWith("<r/>", await server.GetAsync("documents/sized"));
    }

    [Fact]
    public async Task No_request_makes_the_server_read_a_file_or_the_network()
    {
        using var folder = new TempFolder();
        await File.WriteAllTextAsync(folder["private.xml"], "<private>hidden</private>");
        await File.WriteAllTextAsync(folder["private.xml.dtd"], "<!ELEMENT r EMPTY>");
        await File.WriteAllTextAsync(folder["private.xml.xsd"], $"<schema {Xsd}><element name='r'/></schema>");
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var server = shared.Server;
        await server.PutAsync("reader", "<r/>");

        foreach (string address in (string[])[folder["private.xml"], new Uri(folder["private.xml"]).AbsoluteUri, $"http://{listener.LocalEndpoint}/private.xml"])
        {
            string doctype = $"<!DOCTYPE r [<!ENTITY e SYSTEM '{address}'>]>";
            (await server.SendAsync("PUT documents/reader", doctype + "<r>&e;</r>")).Problem(400);
            (await server.SendAsync("PATCH documents/reader", doctype + "<r><add sel='r'>&e;</add></r>", "Content-Type: application/xml-patch+xml")).Problem(400);
            (await server.SendAsync("POST documents/reader/query", $"doc('{address}')")).Problem(404);
            (await server.SendAsync("POST documents/reader/query", $"unparsed-text('{address}')")).Problem(400);
            (await server.SendAsync("POST documents/reader/update", $"put(/, '{address}')")).Problem(400);
            await server.SendAsync("PUT documents/external", $"<!DOCTYPE r SYSTEM '{address}'><r/>");

            // Either schema would make the document valid if the file that it includes were read.
            string[] schemas = [$"<!ENTITY % e SYSTEM '{address}.dtd'>%e;", $"<schema {Xsd}><include schemaLocation='{address}.xsd'/></schema>"];
            foreach (string schema in schemas)
                Assert.InRange((await server.SendContentAsync("PUT documents/reader?validate", Form(("schema", "s", schema), ("document", "d", "<r/>")))).Status, 400, 422);
        }

        Assert.False(listener.Pending());
        Assert.Equal("<r/>", await server.GetAsync("documents/reader"));
    }

    [Fact]
    public async Task The_limits_hold_behind_middleware_that_has_read_the_body()
    {
        await using var server = await TestServer.StartAsync(shared.Test.Store, new() { MaxDocumentBytes = 200, MaxTextBytes = 100 }, before: app => app.Use(async (context, next) =>
        {
            var copy = new MemoryStream();
            await context.Request.Body.CopyToAsync(copy);
            context.Request.Body = new MemoryStream(copy.ToArray());
            await next(context);
        }));

        (await server.SendAsync("PUT documents/buffered", "<big/>".PadRight(201), "Transfer-Encoding: chunked")).Problem(413);
        await server.PutAsync("buffered", "<r/>");
        (await server.SendAsync("POST documents/buffered/query", "1".PadRight(101), "Transfer-Encoding: chunked")).Problem(413);
    }

    [Fact]
    public async Task A_form_brings_the_files_that_a_document_needs_or_is_refused_whole()
    {
        await using var server = await TestServer.StartAsync(shared.Test.Store, new() { MaxTextBytes = 100 });
        var (entity, document) = (("file", "e.ent", "text"), ("document", "d", "<!DOCTYPE r [<!ENTITY e SYSTEM 'e.ent'>]><r>&e;</r>"));

        (await server.SendContentAsync("PUT documents/form", Form(entity))).Problem(400);
        (await server.SendContentAsync("PUT documents/form", Form(("other", "o", ""), document))).Problem(400);
        (await server.SendContentAsync("PUT documents/form", Form(("file", "a", new('a', 60)), ("file", "b", new('b', 60)), entity, document))).Problem(413);
        foreach (string cut in (string[])["", "--b\r\nContent-Disposition: form-data; name=document\r\n\r\n<r/>", "--b\r\nno header\r\n\r\n"])
            (await server.SendAsync("PUT documents/form", cut, "Content-Type: multipart/form-data; boundary=b")).Problem(400);
        (await server.SendContentAsync("PUT documents/form", Form(entity, document))).Expect(201);
        var (schema, included) = (("schema", "s", $"<schema {Xsd}><include schemaLocation='i'/></schema>"), ("file", "i", $"<schema {Xsd}><element name='r'/></schema>"));
        (await shared.Server.SendContentAsync("PUT documents/valid?validate", Form(schema, included, ("document", "d", "<r/>")))).Expect(201);
        Assert.Equal("text\n", (await server.SendAsync("POST documents/form/query", "string(/r)")).Body);
    }

    /// <summary>With quoted names, as curl writes them.</summary>
    private static MultipartFormDataContent Form(params (string Role, string File, string Content)[] parts)
    {
        var form = new MultipartFormDataContent();
        foreach (var (role, file, content) in parts)
            form.Add(new StringContent(content) { Headers = { ContentDisposition = new("form-data") { Name = $"\"{role}\"", FileName = $"\"{file}\"" } } });
        return form;
    }
}
