using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace ActorXml.Cluster.Tests;

/// <summary>Relays on loopback between numbered parties. A link that is cut holds its bytes back in silence, as TCP does while packets are dropped.</summary>
internal sealed class Network : IDisposable
{
    public const int Database = 9;

    private readonly ConcurrentDictionary<(int From, int To), TaskCompletionSource> _cuts = new();
    private readonly CancellationTokenSource _stop = new();

    /// <summary>The address by which the others know a node.</summary>
    public static string HostOf(int node) => $"127.0.0.{node + 2}";

    public void Cut(int from, int to) => _cuts.TryAdd((from, to), new(TaskCreationOptions.RunContinuationsAsynchronously));

    public void CutBothWays(int one, params int[] others)
    {
        foreach (int other in others)
        {
            Cut(one, other);
            Cut(other, one);
        }
    }

    public void Heal(Func<(int From, int To), bool> which)
    {
        foreach (var link in _cuts.Keys.Where(which))
        {
            if (_cuts.TryRemove(link, out var cut))
                cut.SetResult();
        }
    }

    /// <summary>Passes on what comes for a node, which listens on the same port of 127.0.0.1.</summary>
    public void RelayToNode(int node, int port) => _ = AcceptAsync(Listen(HostOf(node), port), null, node, port);

    /// <summary>Gives the port at which this node finds the database.</summary>
    public int RelayToDatabase(int node, int port)
    {
        var listener = Listen("127.0.0.1", 0);
        _ = AcceptAsync(listener, node, Database, port);
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public void Dispose()
    {
        _stop.Cancel();
        Heal(_ => true);
    }

    private static TcpListener Listen(string host, int port)
    {
        var listener = new TcpListener(IPAddress.Parse(host), port);
        listener.Start();
        return listener;
    }

    private async Task AcceptAsync(TcpListener listener, int? from, int to, int port)
    {
        using (listener)
        {
            while (true)
                _ = RelayAsync(await listener.AcceptTcpClientAsync(_stop.Token), from, to, port);
        }
    }

    private async Task RelayAsync(TcpClient near, int? knownSender, int to, int port)
    {
        using TcpClient owned = near, far = new() { NoDelay = true };
        near.NoDelay = true;
        byte[] first = new byte[4096];
        int length = await near.GetStream().ReadAsync(first, _stop.Token);

        // Akka's handshake names the sender's address.
        int from = knownSender ?? Enumerable.Range(0, Database).First(node => Encoding.Latin1.GetString(first, 0, length).Contains(HostOf(node), StringComparison.Ordinal));
        await OpenAsync(from, to);
        await far.ConnectAsync(IPAddress.Loopback, port, _stop.Token);
        await far.GetStream().WriteAsync(first.AsMemory(0, length), _stop.Token);
        await Task.WhenAny(PumpAsync(near, far, from, to), PumpAsync(far, near, to, from));
    }

    private async Task PumpAsync(TcpClient source, TcpClient target, int from, int to)
    {
        byte[] buffer = new byte[16 * 1024];
        try
        {
            for (int length; (length = await source.GetStream().ReadAsync(buffer, _stop.Token)) > 0;)
            {
                await OpenAsync(from, to);
                await target.GetStream().WriteAsync(buffer.AsMemory(0, length), _stop.Token);
            }
        }
        finally
        {
            // Nor does the news of a closed connection get through.
            await OpenAsync(from, to);
        }
    }

    private Task OpenAsync(int from, int to) => _cuts.GetValueOrDefault((from, to))?.Task ?? Task.CompletedTask;
}
