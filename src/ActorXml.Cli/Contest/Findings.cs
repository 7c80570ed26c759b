using ActorXml.Lab.Contest;
using static System.FormattableString;

namespace ActorXml.Cli.Contest;

/// <summary>The comparisons that Härder, Bächle and Mathis draw, worked out from the runs. Each is left out if its runs are.</summary>
internal static class Findings
{
    private const double NearlyAll = 0.9, Saturated = 85;

    public static IEnumerable<string> Of(ContestResult result)
    {
        var (taDom, multi) = (MeansByDepth(result, Families.TaDom), MeansByDepth(result, Families.MultiGranularity));
        if (result.Runs.Count > 1 && result.Runs.MaxBy(run => run.Score.CommitsPerSecond) is { Score.CommitsPerSecond: > 0 } best)
            yield return Invariant($"Most commits: {best.Entrant.Protocol.ShortName()}{(best.Entrant.LockDepth is { } at ? $" at depth {at}" : "")}, with {best.Score.CommitsPerSecond:0} a second.");
        if (taDom is [.., { Commits: > 0 } deepest] && multi.Count > 0)
            yield return Invariant($"At depth {deepest.Depth}, the multi-granularity protocols average {100 * multi[^1].Commits / deepest.Commits:0}% of the taDOM protocols' commits.");
        if (taDom.Count > 1 && taDom.Max(mean => mean.Commits) is > 0 and var most)
        {
            var shares = taDom.Take(taDom.FindIndex(mean => mean.Commits >= NearlyAll * most) + 1).Select(mean => Invariant($"{100 * mean.Commits / most:0}% at depth {mean.Depth}"));
            yield return $"Of their best rate, the taDOM protocols reach {string.Join(", ", shares)}.";
        }

        if (result.Runs.Count(run => run.Score.CpuPercent > Saturated) is > 0 and var busy)
            yield return $"The processor was nearly saturated in {Sizes.Count(busy, "run")}. Longer pauses (--think) leave the result to the protocols.";
    }

    private static List<(int Depth, double Commits)> MeansByDepth(ContestResult result, IReadOnlyList<Protocol> family) =>
    [
        .. from run in result.Runs
           where family.Contains(run.Entrant.Protocol)
           group run.Score.CommitsPerSecond by run.Entrant.LockDepth!.Value into depth
           orderby depth.Key
           select (depth.Key, depth.Average()),
    ];
}
