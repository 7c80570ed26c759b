using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using ActorXml.Files;

namespace ActorXml.Cli.Serving;

/// <summary>A certificate with its key, and the issuers' certificates that follow it in its file.</summary>
internal sealed record ServerCertificate(X509Certificate2 Leaf, X509Certificate2Collection Chain)
{
    public static ServerCertificate FromPem(string path, string? keyPath) => FileErrors.Guard($"read the certificate '{path}'", () =>
    {
        try
        {
            var chain = new X509Certificate2Collection();
            chain.ImportFromPemFile(path);

            // Windows cannot do TLS with a key that came straight from PEM.
            using var leaf = X509Certificate2.CreateFromPemFile(path, keyPath);
            return new ServerCertificate(X509CertificateLoader.LoadPkcs12(leaf.Export(X509ContentType.Pkcs12), null), chain);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new ActorXmlException($"'{path}' and '{keyPath ?? path}' must hold a certificate and its unencrypted key as PEM: {error.Message}", error);
        }
    });
}
