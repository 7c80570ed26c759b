using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using ActorXml.Cli;
using ActorXml.Samples;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Event;
using Akka.Remote;
using Akka.Remote.Transport.DotNetty;

namespace ActorXml.Cluster.Tests;

/// <summary><c>actorxml serve</c> as the nodes of a cluster, with TLS between them.</summary>
[Collection(nameof(Postgres))]
public sealed class ServeTests(Postgres postgres) : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [PostgresFact]
    public async Task Two_nodes_take_in_a_store_and_serve_it_and_talk_only_to_holders_of_their_certificate()
    {
        using X509Certificate2 shared = SelfSigned(), other = SelfSigned();
        await File.WriteAllTextAsync(_folder["node.pem"], $"{shared.ExportCertificatePem()}\n{shared.GetRSAPrivateKey().ExportPkcs8PrivateKeyPem()}");
        await File.WriteAllTextAsync(_folder["patient.conf"], "akka.cluster.failure-detector.acceptable-heartbeat-pause = 60s");
        string[] names = [.. Enumerable.Range(0, TestNode.Partitions).Select(partition => TestNode.NameIn(partition))], files = [.. names.Select(name => _folder[name])];
        await Task.WhenAll(files.Select(file => File.WriteAllTextAsync(file, "<n>1</n>")));
        await RunAsync(0, "--store", _folder["embedded"], "import", files[0]);

        string[] nodes = [$"127.0.0.1:{LocalPostgres.FreePort()}", $"127.0.0.1:{LocalPostgres.FreePort()}"];
        string[] flags =
        [
            "serve", "--urls", "http://127.0.0.1:0", "--journal", await postgres.NewDatabaseAsync(), "--partitions", $"{TestNode.Partitions}",
            "--node-certificate", _folder["node.pem"], "--akka-config", _folder["patient.conf"], "--seed", nodes[0],
        ];
        await using var first = await Served.StartAsync([.. flags, "--node", nodes[0], "--copy-from", _folder["embedded"]]);
        await using (var second = await Served.StartAsync([.. flags, "--node", nodes[1]]))
        {
            // Whichever node a partition is on, the other reaches it over the network.
            foreach (string url in new[] { first.Url, second.Url })
            {
                foreach (string name in names)
                    Assert.Contains("no document named", await RunAsync(1, "--server", url, "export", $"{{{name}}}missing"), StringComparison.Ordinal);
            }

            await RunAsync(0, ["--server", second.Url, "import", .. files[1..]]);
            Assert.Equal("4 nodes changed\n", await RunAsync(0, "--server", first.Url, "update", names[0], "for $n in collection()/n return replace value of node $n with $n + 1"));
            Assert.Equal("8\n", await RunAsync(0, "--server", second.Url, "query", names[1], "sum(collection()/n)"));
            Assert.Equal("ok: 4 documents checked\n", await RunAsync(0, "--server", second.Url, "check"));
            Assert.Equal(5, (await RunAsync(0, "--server", second.Url, "stats")).Count(letter => letter == '\n'));
            await RunAsync(0, "--server", second.Url, "backup", _folder["backup"]);
            Assert.Equal("8\n", await RunAsync(0, "--store", _folder["backup"], "query", names[1], "sum(collection()/n)"));

            Assert.True(await IsAnsweredAsync(nodes[0], new(shared, suppressValidation: true, requireMutualAuthentication: true)));
            Assert.False(await IsAnsweredAsync(nodes[0], new(other, suppressValidation: true, requireMutualAuthentication: true)));
            Assert.False(await IsAnsweredAsync(nodes[0], new(other, suppressValidation: true, requireMutualAuthentication: false)));
        }

        Assert.Equal("8\n", await RunAsync(0, "--server", first.Url, "query", names[2], "sum(collection()/n)"));
    }

    /// <summary>The connection string is one that no node would get past, so nothing is bound even if the guard is broken.</summary>
    [Fact]
    public async Task A_node_beyond_loopback_is_refused_without_TLS()
    {
        await File.WriteAllTextAsync(_folder["empty.conf"], "akka.loglevel = OFF");
        Assert.Contains("--node-certificate", await RunAsync(2, "serve", "--journal", "no host", "--node", "192.0.2.1:4053", "--akka-config", _folder["empty.conf"]), StringComparison.Ordinal);
    }

    private static X509Certificate2 SelfSigned()
    {
        using var key = RSA.Create(2048);
        return new CertificateRequest("CN=actorxml", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1).CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
    }

    /// <summary>While partitions move between the nodes, a command may be told that nothing happened.</summary>
    private static async Task<string> RunAsync(int expected, params string[] arguments)
    {
        while (true)
        {
            var (output, error) = (new MemoryStream(), new StringWriter());
            int status = await Tool.RunAsync(arguments, new(Stream.Null, output, error));
            if ($"{error}".Contains($"({AbortReason.Unavailable})", StringComparison.Ordinal))
                continue;
            Assert.True(status == expected, $"{error}");
            return status == 0 ? Encoding.UTF8.GetString(output.ToArray()) : $"{error}";
        }
    }

    /// <summary>Whether a node tells an actor system with these settings who one of its actors is, or hangs up on it.</summary>
    private static async Task<bool> IsAnsweredAsync(string node, DotNettySslSetup tls)
    {
        const string config = "akka { loglevel = OFF, stdout-loglevel = OFF, actor.provider = remote, remote.dot-netty.tcp { hostname = 127.0.0.1, port = 0, enable-ssl = true } }";
        var system = ActorSystem.Create("visitor", BootstrapSetup.Create().WithConfig(config).And(tls));
        var inbox = Inbox.Create(system);
        system.EventStream.Subscribe(inbox.Receiver, typeof(AssociationErrorEvent));
        system.EventStream.Subscribe(inbox.Receiver, typeof(DisassociatedEvent));
        system.ActorSelection($"akka.ssl.tcp://actorxml@{node}/user/actorxml-caller").Tell(new Identify(1), inbox.Receiver);
        object answer = await inbox.ReceiveAsync(TimeSpan.FromMinutes(1));
        await system.Terminate();
        return answer is ActorIdentity { Subject: not null };
    }

    private sealed class Served : StringWriter
    {
        private readonly TaskCompletionSource<string> _url = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private readonly CancellationTokenSource _stop = new();
        private Task<int> _status;

        public string Url { get; private set; }

        public static async Task<Served> StartAsync(string[] arguments)
        {
            var served = new Served();
            served._status = Tool.RunAsync(arguments, new(Stream.Null, Stream.Null, served), served._stop.Token);
            Assert.True(await Task.WhenAny(served._url.Task, served._status) == served._url.Task, $"{served}");
            served.Url = await served._url.Task;
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            while ((await http.GetAsync($"{served.Url}/health")).StatusCode != HttpStatusCode.OK)
                await Task.Yield();
            return served;
        }

        public override void WriteLine(string value)
        {
            base.WriteLine(value);
            if (value.Split(' ') is ["Listening", "on", var url])
                _url.SetResult(url);
        }

        public override async ValueTask DisposeAsync()
        {
            await _stop.CancelAsync();
            Assert.Equal(0, await _status);
            _stop.Dispose();
            await base.DisposeAsync();
        }
    }
}
