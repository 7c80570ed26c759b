using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace ActorXml.Tests.Server;

internal sealed class NginxFactAttribute : FactAttribute
{
    public NginxFactAttribute() => Skip = Nginx.Program is null ? "Set ACTORXML_TEST_NGINX to the path of nginx." : null;
}

/// <summary>A private nginx that compresses its answers and passes /proxied/ on, with a client for its socket.</summary>
internal sealed class Nginx : IDisposable
{
    public static readonly string Program = Environment.GetEnvironmentVariable("ACTORXML_TEST_NGINX");

    private readonly TempFolder _folder = new();
    private readonly Process _process;

    private Nginx(string upstream, string directives)
    {
        File.WriteAllText(_folder["nginx.conf"], $$"""
            daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}
            http {
                access_log off; client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path other; uwsgi_temp_path other; scgi_temp_path other;
                gzip on; gzip_types application/xml; gzip_min_length 1;
                server { listen unix:{{_folder["socket"]}}; location /proxied/ { proxy_pass {{upstream}}; {{directives}} } }
            }
            """);
        _process = Process.Start(new ProcessStartInfo(Program, ["-p", _folder.Path, "-c", "nginx.conf", "-e", "stderr"]) { RedirectStandardError = true });
        var handler = new SocketsHttpHandler { UseProxy = false, AutomaticDecompression = DecompressionMethods.GZip, ConnectCallback = (_, cancellation) => ConnectAsync(cancellation) };
        Http = new(handler) { BaseAddress = new("http://localhost/proxied/"), Timeout = TestStore.Patience };
    }

    public HttpClient Http { get; }

    public static async Task<Nginx> StartAsync(string upstream, string directives = "")
    {
        var nginx = new Nginx(upstream, directives);

        // It names its event method once it listens.
        Assert.Contains("event method", await nginx._process.StandardError.ReadLineAsync().WaitAsync(TestStore.Patience));
        return nginx;
    }

    public async ValueTask<Stream> ConnectAsync(CancellationToken cancellation = default)
    {
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        await socket.ConnectAsync(new UnixDomainSocketEndPoint(_folder["socket"]), cancellation);
        return new NetworkStream(socket, ownsSocket: true);
    }

    public void Dispose()
    {
        Http.Dispose();
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
        _folder.Dispose();
    }
}
