using System.Diagnostics;
using System.Runtime;
using System.Runtime.InteropServices;

namespace ActorXml.Pacing;

/// <summary>
/// The processor time of the calling thread, less what went into compiling code. By the wall clock, a small request would
/// look heavy on a busy machine or a server that has just started. That clock is used only where the system offers no other.
/// </summary>
internal static class ThreadTime
{
    /// <summary>CLOCK_THREAD_CPUTIME_ID.</summary>
    private static readonly int? Clock = OperatingSystem.IsLinux() ? 3 : OperatingSystem.IsMacOS() ? 16 : null;

    public static TimeSpan Now => Spent - JitInfo.GetCompilationTime(currentThread: true);

    private static TimeSpan Spent => Clock is { } clock && GetTime(clock, out var time) == 0
        ? new(((long)time.Seconds * TimeSpan.TicksPerSecond) + (time.Nanoseconds / TimeSpan.NanosecondsPerTick))
        : Stopwatch.GetElapsedTime(0);

    [DllImport("libc", EntryPoint = "clock_gettime")]
    private static extern int GetTime(int clock, out TimeSpec time);

    private readonly record struct TimeSpec(nint Seconds, nint Nanoseconds);
}
