using System.Diagnostics;

namespace ActorXml.Benchmarks;

/// <param name="PerSecond">Operations a second in the measured time.</param>
/// <param name="Total">All operations, the warm-up's included.</param>
/// <param name="Fewest">The measured operations of the client that did fewest.</param>
/// <param name="CpuMicroseconds">The process's CPU time for each operation.</param>
/// <param name="Bytes">Allocated for each operation.</param>
internal sealed record Rate(double PerSecond, long Total, long Fewest, double CpuMicroseconds, double Bytes)
{
    /// <summary>The share of the time for which the garbage collector stopped the process.</summary>
    public double Paused { get; init; }

    public override string ToString() => $"{PerSecond:N0} a second, {CpuMicroseconds:F0} us of CPU and {Bytes / 1024:F1} KB allocated for each, {Paused:P0} in collections";
}

internal static class ClosedLoop
{
    /// <summary>Each client starts its next operation when its last has ended. The warm-up is as long as the measurement.</summary>
    public static async Task<Rate> RunAsync(int clients, double seconds, Func<int, Task> operation)
    {
        long[] done = new long[clients];
        using var stop = new CancellationTokenSource();
        var running = Task.WhenAll(Enumerable.Range(0, clients).Select(client => Task.Run(async () =>
        {
            for (; !stop.IsCancellationRequested; done[client]++)
                await operation(client);
        })));

        await Task.Delay(TimeSpan.FromSeconds(seconds));
        var (before, cpu, bytes, clock) = (done.ToArray(), Environment.CpuUsage.TotalTime, GC.GetTotalAllocatedBytes(), Stopwatch.StartNew());
        var paused = GC.GetTotalPauseDuration();
        await Task.Delay(TimeSpan.FromSeconds(seconds));
        paused = GC.GetTotalPauseDuration() - paused;
        long[] measured = [.. done.Zip(before, (now, then) => now - then)];
        double count = measured.Sum();
        var rate = new Rate(count / clock.Elapsed.TotalSeconds, 0, measured.Min(), (Environment.CpuUsage.TotalTime - cpu).TotalMicroseconds / count, (GC.GetTotalAllocatedBytes() - bytes) / count);
        rate = rate with { Paused = paused / clock.Elapsed };
        await stop.CancelAsync();
        await running;
        return rate with { Total = done.Sum() };
    }
}
