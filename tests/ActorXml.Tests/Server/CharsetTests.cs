using System.Text;

namespace ActorXml.Tests.Server;

public sealed class CharsetTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private const string Latin1 = "<?xml version='1.0' encoding='ISO-8859-1'?>\n";

    private readonly TestServer _server = shared.Server;
    private readonly string _path = $"documents/{Guid.NewGuid():N}";

    [Theory]
    [InlineData(Latin1, "utf-8", "iso-8859-1")]
    [InlineData(Latin1, "iso-8859-1", "iso-8859-1")]
    [InlineData("", "iso-8859-1", "utf-8")]
    [InlineData("", "\"UTF-8\"", "utf-8")]
    [InlineData("<?xml version=\"1.0\"?>", "iso-8859-1", "utf-8")]
    [InlineData("<?xml version=\"1.0\" encoding = \"utf-16\"?>", "utf-8", "utf-16")]
    public async Task The_charset_outranks_the_declaration_and_the_stored_bytes_fit_that(string declaration, string charset, string stored)
    {
        string xml = $"{declaration}<r>{string.Concat(Enumerable.Repeat("\n  <n>Müller</n>", 10_000))}\n</r>";

        (await SendAsync("PUT", Encoding.GetEncoding(charset.Trim('"')).GetBytes(xml), $"application/xml; charset={charset}")).Expect(201);

        Assert.Equal("10000", await QueryAsync("count(/r/n[. = 'Müller'])"));
        Assert.Equal(Encoding.GetEncoding(stored).GetBytes(xml), await _server.Http.GetByteArrayAsync(_path));
    }

    [Fact]
    public async Task A_byte_order_mark_outranks_the_charset()
    {
        (await SendAsync("PUT", Encoding.UTF8.GetBytes("\uFEFF<r>Müller</r>"), "text/xml; charset=iso-8859-1")).Expect(201);
        Assert.Equal("Müller", await QueryAsync("string(/r)"));
    }

    [Fact]
    public async Task A_patch_is_read_in_its_charset()
    {
        (await SendAsync("PUT", [.. "<r/>"u8], "application/xml")).Expect(201);
        (await SendAsync("PATCH", Encoding.UTF8.GetBytes(Latin1 + "<diff><add sel='r'>Müller</add></diff>"), "application/xml-patch+xml; charset=utf-8")).Expect(204);
        (await SendAsync("PATCH", Encoding.Latin1.GetBytes("<diff><add sel='r'>, Jörg</add></diff>"), "application/xml-patch+xml; charset=latin1")).Expect(204);
        Assert.Equal("Müller, Jörg", await QueryAsync("string(/r)"));
    }

    [Fact]
    public async Task What_cannot_be_read_or_recoded_is_refused_with_the_cause()
    {
        Assert.Contains("U+20AC", (await SendAsync("PUT", Encoding.UTF8.GetBytes(Latin1 + "<r>€</r>"), "application/xml; charset=utf-8")).Problem(400));
        Assert.Contains("is not in utf-8", (await SendAsync("PUT", Encoding.Latin1.GetBytes(Latin1 + "<r>Müller</r>"), "application/xml; charset=utf-8")).Problem(400));
        Assert.Contains("klingon", (await SendAsync("PUT", [.. "<r/>"u8], "application/xml; charset=klingon")).Problem(415));
        (await _server.SendAsync($"GET {_path}")).Problem(404);
    }

    private Task<Answer> SendAsync(string method, byte[] body, string type) => _server.SendContentAsync($"{method} {_path}", new ByteArrayContent(body), $"Content-Type: {type}");

    private async Task<string> QueryAsync(string query) => (await _server.SendAsync($"POST {_path}/query", query)).Expect(200).Body.Trim();
}
