using System.Text;
using System.Xml.Linq;
using ActorXml.Files;
using ActorXml.Pacing;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace ActorXml.Server;

/// <summary>Reads a request's body within the server's limits.</summary>
internal static class RequestBodies
{
    /// <summary>From RFC 2046.</summary>
    private const int MaxBoundary = 70;

    /// <summary>To parse more bytes than this is heavy work.</summary>
    private const int LargeBody = 256 * 1024;

    /// <summary>The document, still to be read, and the files that came before it if the body is a form.</summary>
    public static async Task<(Stream Document, SentFiles Files)> DocumentAsync(Exchange exchange) => await ReadAsync(exchange) is ({ } document, var files) ? (document, files) : throw BadForm();

    /// <summary>A schema as the whole body, or as a form with the files that it includes. An empty body has none.</summary>
    public static async Task<SentFiles> SchemaAsync(Exchange exchange)
    {
        if (IsForm(exchange.Request))
            return await ReadAsync(exchange) is (null, var files) ? files : throw new RefusalException(Status400BadRequest, $"A schema's form has no part '{FormParts.Document}'.");
        var body = await BufferAsync(exchange, xmlCharset: CharsetOf(exchange.Request.ContentType));
        return body.Length == 0 ? new() : new() { Schema = FormParts.Schema, Files = { [FormParts.Schema] = body.ToArray() } };
    }

    /// <summary>The body with the request's prefixes and variables, whatever its media type, so that a plain <c>curl -d</c> works.</summary>
    public static async Task<XmlExpression> ExpressionAsync(Exchange exchange) => exchange.Bind(await TextAsync(exchange));

    public static async Task<XDocument> PatchAsync(Exchange exchange)
    {
        if (TypeOf(exchange.Request)?.MediaType.Equals(MediaTypes.Patch, StringComparison.OrdinalIgnoreCase) != true)
            throw new RefusalException(Status415UnsupportedMediaType, $"Send the patch with 'Content-Type: {MediaTypes.Patch}'.") { Advice = ("Accept-Patch", MediaTypes.Patch) };
        var text = await BufferAsync(exchange, xmlCharset: CharsetOf(exchange.Request.ContentType));
        XDocument Parse(Stream stream) => new PatchSource(stream, "the patch").Parse(exchange.Store.Backend.Limits, exchange.Aborted);
        return text.Length > LargeBody ? await OwnThread.RunAsync(() => Parse(new CallerStream(text, exchange.Aborted))) : Parse(text);
    }

    private static async Task<(Stream? Document, SentFiles Files)> ReadAsync(Exchange exchange)
    {
        var (options, sent) = (exchange.Served.Options, new SentFiles());
        var body = Limited(exchange.Request, options.MaxDocumentBytes, nameof(options.MaxDocumentBytes));

        // A refusal in the middle of an upload may reach the caller as a broken connection.
        if (exchange.Request.ContentLength > LargeBody)
            PacedRequest.Current!.RequireRoom();
        if (!IsForm(exchange.Request))
            return (await RecodedAsync(CharsetOf(exchange.Request.ContentType), body, exchange.Aborted), sent);
        try
        {
            var parts = new MultipartReader(HeaderUtilities.RemoveQuotes(TypeOf(exchange.Request)!.Boundary).Value is { Length: > 0 and <= MaxBoundary } boundary ? boundary : throw BadForm(), body);
            for (long left = options.MaxTextBytes; await parts.ReadNextSectionAsync(exchange.Aborted) is { } part;)
            {
                var header = part.GetContentDispositionHeader();
                var (role, location) = (header?.Name.Value, header?.FileNameStar.Value ?? header?.FileName.Value);
                if (role == FormParts.Document)
                    return (await RecodedAsync(CharsetOf(part.ContentType), new BoundedBody(part.Body, options.MaxDocumentBytes, nameof(options.MaxDocumentBytes)), exchange.Aborted), sent);
                if (string.IsNullOrEmpty(location) || role is not (FormParts.Schema or FormParts.File) || (role == FormParts.Schema && sent.Schema is not null))
                    throw BadForm();
                var content = new MemoryStream();
                var file = await RecodedAsync(CharsetOf(part.ContentType), new BoundedBody(part.Body, options.MaxTextBytes, nameof(options.MaxTextBytes)), exchange.Aborted);
                await file.CopyToAsync(content, exchange.Aborted);
                if ((left -= content.Length + location.Length) < 0)
                    throw BoundedBody.TooLarge(options.MaxTextBytes, nameof(options.MaxTextBytes));
                (sent.Files[location], sent.Schema) = (content.ToArray(), role == FormParts.Schema ? location : sent.Schema);
            }
        }
        catch (Exception failure) when (BoundedBody.IsMalformed(failure))
        {
            throw BoundedBody.Malformed(failure);
        }

        return (null, sent);
    }

    private static async Task<string> TextAsync(Exchange exchange)
    {
        string charset = CharsetOf(exchange.Request.ContentType) ?? "UTF-8";
        var body = await BufferAsync(exchange);
        try
        {
            using var reader = new StreamReader(body, Encoding.GetEncoding(charset, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback));
            return await reader.ReadToEndAsync(exchange.Aborted);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new RefusalException(error is DecoderFallbackException ? Status400BadRequest : Status415UnsupportedMediaType, $"The body cannot be read as {charset}. Send it as UTF-8.");
        }
    }

    private static RefusalException BadForm() =>
        new(Status400BadRequest, $"A form holds at most one part '{FormParts.Schema}' and any parts '{FormParts.File}', each with a file name, and then the part '{FormParts.Document}'.");

    private static bool IsForm(HttpRequest request) => TypeOf(request)?.MediaType.Equals(MediaTypes.Form, StringComparison.OrdinalIgnoreCase) == true;

    private static MediaTypeHeaderValue? TypeOf(HttpRequest request) => MediaTypeHeaderValue.TryParse(request.ContentType, out var type) ? type : null;

    private static async Task<Stream> RecodedAsync(string? charset, Stream xml, CancellationToken cancellationToken) => charset is null
        ? xml
        : await XmlCharset.ApplyAsync(charset, xml, cancellationToken)
            ?? throw new RefusalException(Status415UnsupportedMediaType, $"The charset '{charset}' is not supported. Send the body as UTF-8.");

    private static string? CharsetOf(string? contentType) =>
        MediaTypeHeaderValue.TryParse(contentType, out var type) && type.Charset.HasValue ? HeaderUtilities.RemoveQuotes(type.Charset).ToString() : null;

    private static async Task<MemoryStream> BufferAsync(Exchange exchange, string? xmlCharset = null)
    {
        var buffer = new MemoryStream();
        var body = await RecodedAsync(xmlCharset, Limited(exchange.Request, exchange.Served.Options.MaxTextBytes, nameof(XmlServerOptions.MaxTextBytes)), exchange.Aborted);
        await body.CopyToAsync(buffer, exchange.Aborted);
        buffer.Position = 0;
        return buffer;
    }

    private static BoundedBody Limited(HttpRequest request, long maxBytes, string limit)
    {
        if (request.HttpContext.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } size)
            size.MaxRequestBodySize = maxBytes;
        return request.ContentLength > maxBytes ? throw BoundedBody.TooLarge(maxBytes, limit) : new(request.Body, maxBytes, limit);
    }
}
