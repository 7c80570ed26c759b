using System.Net;
using System.Text.RegularExpressions;
using ActorXml.Cli;
using ActorXml.Http;
using ActorXml.Samples;

namespace ActorXml.Cluster.Tests;

/// <summary><c>actorxml serve</c> as a node, in a process of its own.</summary>
internal sealed class ServedNode : LoggedProcess
{
    private readonly HttpClient _http;

    private ServedNode(Uri url, string[] flags, long? heapBytes)
        : base([Dotnet, typeof(Tool).Assembly.Location, "serve", "--urls", url.GetLeftPart(UriPartial.Authority), .. flags], heapBytes)
    {
        (Url, Flags, Store) = (url, flags, new(new HttpStore(url, null)));
        _http = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = url };
    }

    private Uri Url { get; }

    private string[] Flags { get; }

    public XmlStore Store { get; }

    /// <summary>By the last thing that its log says of each.</summary>
    public int PartitionsHeld => Regex.Matches(Log, @"Partition (\d+) (runs on|leaves)").GroupBy(line => line.Groups[1].Value).Count(lines => lines.Last().Groups[2].Value != "leaves");

    public static ServedNode Start(string[] flags, long? heapBytes = null) => new(new($"http://127.0.0.1:{LocalPostgres.FreePort()}/"), flags, heapBytes);

    /// <summary>A cluster of one.</summary>
    public static async Task<ServedNode> StartAloneAsync(string database, long? heapBytes = null)
    {
        var node = Start(["--journal", database, "--node", $"127.0.0.1:{LocalPostgres.FreePort()}"], heapBytes);
        await node.HealthAsync(HttpStatusCode.OK);
        return node;
    }

    /// <summary>Kills it, and gives its successor.</summary>
    public ServedNode Restart()
    {
        Dispose();
        return new(Url, Flags, null);
    }

    /// <summary>Polls as a load balancer would, until /health gives this answer.</summary>
    public async Task HealthAsync(HttpStatusCode wanted)
    {
        using var polls = new PeriodicTimer(TimeSpan.FromMilliseconds(100));
        while (await polls.WaitForNextTickAsync())
        {
            Assert.False(Process.HasExited, Log);
            var answer = _http.GetAsync("health");
            await ((Task)answer).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (answer.IsCompletedSuccessfully && (await answer).StatusCode == wanted)
                return;
        }
    }

    public override void Dispose()
    {
        base.Dispose();
        _http.Dispose();
    }
}
