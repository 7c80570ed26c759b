using System.Collections.Concurrent;
using System.Diagnostics;
using System.Threading.Channels;

namespace ActorXml.Samples;

/// <summary>A <see cref="BankNode"/> in a process of its own. It leaves the cluster when its standard input closes.</summary>
internal sealed class NodeProcess : IDisposable
{
    private readonly Channel<string> _answers = Channel.CreateUnbounded<string>();

    public NodeProcess(string database, string address, string seed, Action<string[]> transferEnded)
    {
        Process = Process.Start(new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [typeof(NodeProcess).Assembly.Location, "node", database, address, seed])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        Process.ErrorDataReceived += (_, line) => Log.Enqueue($"{DateTime.UtcNow:mm:ss.f} {line.Data}");
        Process.OutputDataReceived += (_, line) =>
        {
            if (line.Data is null)
                _answers.Writer.TryComplete(new InvalidOperationException($"Node {address} has ended:\n{string.Join('\n', Log.TakeLast(40))}"));
            else if (line.Data.StartsWith("done ", StringComparison.Ordinal))
                _answers.Writer.TryWrite(line.Data["done ".Length..]);
            else if (line.Data.Split(' ') is [nameof(Outcome.Committed) or nameof(Outcome.Aborted) or nameof(Outcome.Unknown), _, _, _, _] report)
                transferEnded(report);
        };
        Process.BeginErrorReadLine();
        Process.BeginOutputReadLine();
    }

    public Process Process { get; }

    public ConcurrentQueue<string> Log { get; } = new();

    public async Task<string> AskAsync(string command)
    {
        await Process.StandardInput.WriteLineAsync(command);
        return await _answers.Reader.ReadAsync();
    }

    public void Dispose()
    {
        Process.Kill();
        Process.WaitForExit();
        Process.Dispose();
    }
}
