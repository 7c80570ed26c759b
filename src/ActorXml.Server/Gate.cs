// A browser on this machine can reach loopback, so being a local caller is not enough. A page gives itself away by its
// Origin or Sec-Fetch-Site header, and one that has pointed its own domain at loopback by the Host header. With a token
// the host's name does not matter, since no page knows the token.

using System.Net;
using System.Security.Cryptography;
using System.Text;

namespace ActorXml.Server;

/// <summary>Decides who is served.</summary>
internal static class Gate
{
    private const string Bearer = "Bearer ";

    public static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase) || (IPAddress.TryParse(host, out var address) && IsLoopback(address));

    public static void Admit(HttpContext context, XmlServerOptions options, bool needsToken)
    {
        // A stored XHTML or SVG document that is opened in a browser must not run as one of this server's pages.
        context.Response.Headers.ContentSecurityPolicy = "sandbox; default-src 'none'";
        context.Response.Headers.XContentTypeOptions = "nosniff";

        RefusePages(context.Request, options);
        if (options.Token is null)
            RefuseStrangers(context, options);
        else if (needsToken && !Carries(context.Request, options.Token))
            throw new RefusalException(Status401Unauthorized, "The request needs the server's token, as 'Authorization: Bearer TOKEN'.") { Advice = ("WWW-Authenticate", "Bearer") };
    }

    private static void RefusePages(HttpRequest request, XmlServerOptions options)
    {
        bool allowed = request.Headers.Origin is { Count: > 0 } origin
            ? options.AllowedOrigins.Contains(origin.ToString(), StringComparer.OrdinalIgnoreCase)
            : request.Headers["Sec-Fetch-Site"].ToString() is "" or "none" or "same-origin";
        if (!allowed)
            throw new RefusalException(Status403Forbidden, $"Requests from web pages are refused, unless their origin is among the server's {nameof(options.AllowedOrigins)}.");
    }

    private static void RefuseStrangers(HttpContext context, XmlServerOptions options)
    {
        if (!options.AppAuthorizes && context.Connection.RemoteIpAddress is { } caller && !IsLoopback(caller))
            throw new RefusalException(Status403Forbidden, "Without a token, the server answers only callers on its own machine.");
        string host = context.Request.Host.Host;
        if (!IsLoopback(host) && !options.AllowedHosts.Contains(host, StringComparer.OrdinalIgnoreCase))
            throw new RefusalException(Status403Forbidden, $"Without a token, the Host header must be localhost, a loopback address or among the server's {nameof(options.AllowedHosts)}.");
    }

    private static bool IsLoopback(IPAddress address) => IPAddress.IsLoopback(address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address);

    /// <summary>Comparing hashes hides the token's length too.</summary>
    private static bool Carries(HttpRequest request, string token) =>
        request.Headers.Authorization.ToString() is var header
        && header.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase)
        && CryptographicOperations.FixedTimeEquals(Hash(header[Bearer.Length..].Trim()), Hash(token));

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
