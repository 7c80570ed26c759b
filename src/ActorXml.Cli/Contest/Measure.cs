using System.Globalization;
using ActorXml.Lab.Contest;

namespace ActorXml.Cli.Contest;

/// <summary>One figure of a run, as the table and the page show it.</summary>
internal sealed record Measure(string Column, string Title, string Explanation, Func<Score, double?> Of)
{
    public static Measure Commits { get; } = new("commits/s", "Commits a second", "Higher is better.", score => score.CommitsPerSecond);

    public static IReadOnlyList<Measure> Plotted { get; } =
    [
        Commits,
        new("aborts/s", "Aborts a second", "Attempts that were rolled back and run again, deadlocks included. Lower is better.", score => score.AbortsPerSecond),
        new("deadlocks/s", "Deadlocks a second", "Aborts that ended a cycle of waits. Lower is better.", score => score.DeadlocksPerSecond),
        new("median ms", "Median latency, ms", "From a transaction's first attempt to its commit, pauses included, on a logarithmic scale. Lower is better.", score => score.MedianMilliseconds) { IsLogarithmic = true },
        new("95% ms", "95th percentile of latency, ms", "One commit in twenty took longer. The scale is logarithmic. Lower is better.", score => score.P95Milliseconds) { IsLogarithmic = true },
    ];

    public static IReadOnlyList<Measure> All { get; } =
    [
        .. Plotted,
        new("waiting %", "Waiting, %", "The share of the clients' time that was spent in the store's calls, and not in pauses.", score => score.WaitingPercent),
        new("CPU %", "Processor, %", "The share of all cores that was in use. Near 100, the processor decides the result instead of the protocol.", score => score.CpuPercent),
    ];

    public bool IsLogarithmic { get; init; }

    public static string Text(double? value) => value?.ToString(value is > 0 and < 9.95 ? "0.0" : "0", CultureInfo.InvariantCulture) ?? "-";
}
