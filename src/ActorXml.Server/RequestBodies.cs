using System.Text;
using System.Xml.Linq;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Server.Routes;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;

namespace ActorXml.Server;

/// <summary>Reads a request's body within the server's limits.</summary>
internal static class RequestBodies
{
    public static Stream Document(Exchange exchange) => Limited(exchange.Request, exchange.Served.Options.MaxDocumentBytes, nameof(XmlServerOptions.MaxDocumentBytes));

    /// <summary>The body with the request's prefixes and variables, whatever its media type, so that a plain <c>curl -d</c> works.</summary>
    public static async Task<XmlExpression> ExpressionAsync(Exchange exchange) => exchange.Bind(await TextAsync(exchange));

    public static async Task<XDocument> PatchAsync(Exchange exchange)
    {
        if (TypeOf(exchange.Request)?.MediaType.Equals(MediaTypes.Patch, StringComparison.OrdinalIgnoreCase) != true)
            throw new RefusalException(Status415UnsupportedMediaType, $"Send the patch with 'Content-Type: {MediaTypes.Patch}'.") { Advice = ("Accept-Patch", MediaTypes.Patch) };
        return PatchText.Load(await BufferAsync(exchange), new ParseOptions("the patch", XmlLimits.Default) { Cancellation = exchange.Aborted });
    }

    private static async Task<string> TextAsync(Exchange exchange)
    {
        string charset = TypeOf(exchange.Request)?.Charset is { HasValue: true } named ? HeaderUtilities.RemoveQuotes(named).ToString() : "UTF-8";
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

    private static MediaTypeHeaderValue? TypeOf(HttpRequest request) => MediaTypeHeaderValue.TryParse(request.ContentType, out var type) ? type : null;

    private static async Task<MemoryStream> BufferAsync(Exchange exchange)
    {
        var buffer = new MemoryStream();
        await Limited(exchange.Request, exchange.Served.Options.MaxTextBytes, nameof(XmlServerOptions.MaxTextBytes)).CopyToAsync(buffer, exchange.Aborted);
        buffer.Position = 0;
        return buffer;
    }

    /// <summary>A body of unknown length is counted by the web server, which throws once it is too long.</summary>
    private static Stream Limited(HttpRequest request, long maxBytes, string limit)
    {
        if (request.HttpContext.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } size)
            size.MaxRequestBodySize = maxBytes;
        return request.ContentLength > maxBytes ? throw new RefusalException(Status413PayloadTooLarge, $"The body is larger than {maxBytes} bytes ({limit}).") : request.Body;
    }
}
