using ActorXml.Server;
using Microsoft.AspNetCore.Http;

namespace ActorXml.Cli.Serving;

internal static class ListenUrls
{
    public const string Default = "http://127.0.0.1:5380";

    /// <summary>Splits a list at ';'. Kestrel takes any host name but localhost to mean every interface, so such a name needs the token too.</summary>
    public static string[] Check(string list, bool hasToken, bool hasCertificate)
    {
        string[] urls = list.Split(';', StringSplitOptions.TrimEntries);
        foreach (string url in urls)
        {
            var address = Parse(url) ?? throw new WrongCallException($"--urls takes addresses such as {Default}, not '{url}'.");
            if (!hasToken && !Gate.IsLoopback(address.Host))
                throw new ActorXmlException($"'{url}' can be reached from other machines. Set ACTORXML_TOKEN to a long random secret, or listen on loopback ({Default}).");
            if (address.Scheme == Uri.UriSchemeHttps && !hasCertificate)
                throw new WrongCallException($"'{url}' needs --certificate.");
            if (address.Port == 0 && address.Host.Equals("localhost", StringComparison.OrdinalIgnoreCase))
                throw new WrongCallException("Port 0 needs one address, such as http://127.0.0.1:0, and localhost stands for two.");
        }

        return urls;
    }

    private static BindingAddress? Parse(string url)
    {
        try
        {
            return BindingAddress.Parse(url) is { Scheme: "http" or "https", PathBase: "", Port: >= 0 and <= ushort.MaxValue, IsUnixPipe: false, IsNamedPipe: false } address
                && (address.Host is "*" or "+" || Uri.CheckHostName(address.Host) != UriHostNameType.Unknown) ? address : null;
        }
        catch (FormatException)
        {
            return null;
        }
    }
}
