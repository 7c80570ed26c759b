using System.Text;
using ActorXml.Lab.Checking;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab;

/// <summary>What happened in one run of a scenario, and the checker's verdict.</summary>
public sealed class Timeline
{
    private readonly RunRecord _run;

    internal Timeline(Protocol protocol, IReadOnlyList<(ScriptStep Step, IReadOnlyList<Outcome> Outcomes)> entries, RunRecord run, Verdict verdict, IEnumerable<string> faults)
    {
        (Protocol, Entries, _run) = (protocol, entries, run);
        SerialOrder = verdict.Order;
        Failures =
        [
            .. entries.SelectMany(entry => Unmet(entry.Step, entry.Outcomes)),
            .. faults,
            .. verdict.Order is null ? [$"Not serializable. {verdict.NearestMiss}{ClockHint(entries)}"] : Array.Empty<string>(),
        ];
    }

    /// <summary>Every outcome, in the order in which they came.</summary>
    public IEnumerable<Outcome> Outcomes => Entries.SelectMany(entry => entry.Outcomes);

    /// <summary>An order of the committed transactions that gives the same results and documents when they run one by one. Null if there is none.</summary>
    public IReadOnlyList<string>? SerialOrder { get; }

    /// <summary>One sentence for each outcome that the script did not expect, each fault of the engine, and a missing serial order.</summary>
    public IReadOnlyList<string> Failures { get; }

    internal Protocol Protocol { get; }

    internal IReadOnlyList<(ScriptStep Step, IReadOnlyList<Outcome> Outcomes)> Entries { get; }

    /// <summary>
    /// Why the order of the commits is not a serial order, or null. Every protocol here promises that it is one, so this shows a
    /// single missed conflict, where serializability is lost only once they form a cycle.
    /// </summary>
    internal string? CommitOrderMiss { get; init; }

    /// <summary>The run as a script that expects just these outcomes, with the reasons and the verdict in comments.</summary>
    public override string ToString()
    {
        var text = new StringBuilder().AppendJoin('\n', [$"# {_run.Scenario.Source} under {Protocol}", .. _run.Scenario.Header, "", ""]);
        foreach (var (step, outcomes) in Entries)
            text.AppendJoin('\n', [$"{step}", .. outcomes.SelectMany(outcome => outcome.Reasons.Select(reason => $"     # {reason.ReplaceLineEndings(" ")}").Prepend($"  => {outcome}")), ""]);
        text.AppendJoin("\n# ", ["", .. _run.Documents.Select(document => $"{document.Key} ends as {document.Value.Xml}")]);
        if (_run.Scenario.NoteOnUnended(Entries.Select(entry => entry.Step)) is { } note)
            text.Append("\n# ").Append(note);
        if (SerialOrder is not null)
            text.Append(SerialOrder.Count == 0 ? "\n# Nothing committed." : $"\n# Serializable as {string.Join(", ", SerialOrder)}.");
        return text.AppendJoin("\n# FAILED: ", ["", .. Failures.Select(failure => failure.ReplaceLineEndings("\n# "))]).Append('\n').ToString();
    }

    private static string ClockHint(IEnumerable<(ScriptStep Step, IReadOnlyList<Outcome> Outcomes)> entries) =>
        entries.Any(entry => entry.Step.Text.Contains("current-date", StringComparison.Ordinal) || entry.Step.Text.Contains("current-time", StringComparison.Ordinal))
            ? " A step reads the clock, which differs when the checker runs it again. Write a fixed time in its place."
            : "";

    private IEnumerable<string> Unmet(ScriptStep step, IReadOnlyList<Outcome> outcomes)
    {
        string[] expected = step.ExpectedUnder(Protocol), actual = [.. outcomes.Select(outcome => $"{outcome}")];
        if (expected.Length > 0 && !expected.SequenceEqual(actual))
            yield return $"{_run.Scenario.Source}, line {step.Line}: under {Protocol}, '{step}' should give '{string.Join("; ", expected)}' but gave '{string.Join("; ", actual)}'.";
    }
}
