using System.Diagnostics;

namespace ActorXml.Cluster.Tests;

/// <summary>A process whose output a test can wait for.</summary>
internal class LoggedProcess : IDisposable
{
    private readonly List<string> _lines = [];
    private TaskCompletionSource _more = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private bool _hasEnded;

    public LoggedProcess(string[] command, long? heapBytes = null)
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardError = true, WorkingDirectory = Path.GetTempPath() };
        if (heapBytes is not null)
            start.Environment["DOTNET_GCHeapHardLimit"] = $"{heapBytes:x}";
        Process = Process.Start(start);
        Process.ErrorDataReceived += (_, line) =>
        {
            lock (_lines)
            {
                _lines.Add($"{DateTime.UtcNow:mm:ss.f} {line.Data}");
                _hasEnded = line.Data is null;
                Interlocked.Exchange(ref _more, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
            }
        };
        Process.BeginErrorReadLine();
    }

    public static string Dotnet => Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    public Process Process { get; }

    public string Log
    {
        get
        {
            lock (_lines)
                return string.Join('\n', _lines.Where(line => !line.Contains("   at ", StringComparison.Ordinal)));
        }
    }

    /// <summary>The first line with this text, once there is one.</summary>
    public async Task<string> LineAsync(string text)
    {
        while (true)
        {
            Task more;
            lock (_lines)
            {
                if (_lines.Find(line => line.Contains(text, StringComparison.Ordinal)) is { } found)
                    return found;
                Assert.False(_hasEnded, $"The process ended without saying '{text}':\n{Log}");
                more = _more.Task;
            }

            await more;
        }
    }

    public virtual void Dispose()
    {
        Process.Kill(entireProcessTree: true);
        Process.WaitForExit();
    }
}

internal static class Signals
{
    public static async Task SignalAsync(this Process process, string signal)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {process.Id}"]);
        await kill.WaitForExitAsync();
        Assert.Equal(0, kill.ExitCode);
    }
}
