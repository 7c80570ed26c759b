using System.Runtime.InteropServices;

namespace ActorXml.Cli;

internal static class Program
{
    /// <summary>How long a command has to close the store after a signal. Leaving sooner loses nothing, but the next open must recover.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    private static async Task<int> Main(string[] arguments)
    {
        using var stop = new CancellationTokenSource();
        var ended = new TaskCompletionSource<int>();
        using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal), terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        int status = await Tool.RunAsync(arguments, Terminal.OfProcess(), stop.Token);
        ended.SetResult(status);

        // The signal itself is to end the process, since only then does a shell stop the script or loop around it.
        if (status == Tool.Interrupted)
            await Task.Delay(Grace);
        return status;

        // A second signal ends the process at once. A command that came to its end in spite of the first keeps its own status.
        void OnSignal(PosixSignalContext signal)
        {
            if (stop.IsCancellationRequested)
                return;
            _ = stop.CancelAsync();
            signal.Cancel = ended.Task.Wait(Grace) && ended.Task.Result != Tool.Interrupted;
        }
    }
}
