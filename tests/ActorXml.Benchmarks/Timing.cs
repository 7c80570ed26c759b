using System.Diagnostics;

namespace ActorXml.Benchmarks;

internal static class Timing
{
    public static double Median(this IEnumerable<double> values) => values.Order().ToArray() is var sorted ? sorted[sorted.Length / 2] : 0;

    public static async Task<double> MedianMillisecondsAsync(int runs, Func<Task> action)
    {
        var times = new List<double>();
        while (times.Count < runs)
        {
            long start = Stopwatch.GetTimestamp();
            await action();
            times.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
        }

        return times.Median();
    }

    /// <summary>One row of a Markdown table: a measure, our figure, the one that it is held against, and their ratio.</summary>
    public static void Row(string measure, double ours, double other, string target) => Console.WriteLine($"| {measure} | {Figure(ours)} | {Figure(other)} | {ours / other:0.00} | {target} |");

    public static void Header() => Console.WriteLine("| Measure | ActorXml | Against | Ratio | Target |\n|---|---|---|---|---|");

    private static string Figure(double value) => value >= 100 ? $"{value:N0}" : $"{value:G3}";
}
