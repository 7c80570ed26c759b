using ActorXml.Lab.Contest;
using static System.FormattableString;

namespace ActorXml.Cli.Contest;

/// <summary>A contest's result as text.</summary>
internal static class ContestTable
{
    public static string Conditions(ContestResult result) => Invariant(
        $"{result.Nodes:N0} nodes ({Sizes.Text(result.Bytes)}), {Sizes.Count(result.Rules.Clients, "transaction")} at once, pauses of {result.Rules.ThinkMilliseconds} ms, skew {result.Rules.Skew}, {result.Rules.Seconds} s a run. {result.Machine}.");

    public static void Write(ContestResult result, TextWriter output)
    {
        List<string[]> rows = [["protocol", "depth", .. Measure.All.Select(measure => measure.Column), "check"], .. result.Runs.Select(Row)];
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        output.WriteLine(Conditions(result));
        foreach (string[] row in rows)
            output.WriteLine(string.Join("  ", row.Select((cell, column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column]))));
        if (result.Runs.Any(run => run.Entrant.LockDepth is null))
            output.WriteLine("A protocol without a depth is not affected by it, and ran once.");
        foreach (string finding in Findings.Of(result))
            output.WriteLine(finding);
    }

    public static object ForJson(ContestResult result) => new
    {
        result.Rules,
        result.Nodes,
        result.Bytes,
        result.Machine,
        Runs = result.Runs.Select(run => new { Protocol = $"{run.Entrant.Protocol}", run.Entrant.LockDepth, run.Score, run.Faults }),
    };

    private static string[] Row(RunResult run) =>
        [run.Entrant.Protocol.ShortName(), run.Entrant.LockDepth is { } depth ? $"{depth}" : "-", .. Measure.All.Select(measure => Measure.Text(measure.Of(run.Score))), run.Faults.Count == 0 ? "ok" : "FAILED"];
}
