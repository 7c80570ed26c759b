using ActorXml.Lab.Searching;

namespace ActorXml.Lab.Tests;

/// <summary>What the workloads of each kind have done, to show that they do something.</summary>
internal sealed class WorkloadTally
{
    private readonly SortedDictionary<WorkloadKind, Counts> _kinds = [];
    private TimeSpan _used = Environment.CpuUsage.TotalTime;

    public bool HasCommitsAndClashes => _kinds.Values.Any(counts => counts is { Commits: > 0, Clashes: > 0 });

    /// <summary>The processor time since the last call counts as this workload's.</summary>
    public void Add(WorkloadKind kind, Timeline timeline)
    {
        var counts = _kinds[kind] = _kinds.GetValueOrDefault(kind) ?? new();
        counts.Seeds++;
        counts.Steps += timeline.Entries.Count;
        counts.Commits += timeline.Outcomes.Count(outcome => outcome.Text == "committed");
        counts.Refusals += timeline.Outcomes.Count(outcome => outcome.Text == "refused");
        counts.Invalid += timeline.Outcomes.Count(outcome => outcome.Reasons.Any(reason => reason.Contains("is not valid at", StringComparison.Ordinal)));
        counts.Clashes += timeline.Outcomes.Count(outcome => outcome.Kind is OutcomeKind.Waits or OutcomeKind.Aborted);
        counts.Cancelled += timeline.Outcomes.Count(outcome => outcome.Text == "aborted: cancelled");
        var used = Environment.CpuUsage.TotalTime;
        counts.Time += used - _used;
        _used = used;
    }

    public override string ToString() => string.Concat(_kinds.Select(kind => $"{kind.Key}: {kind.Value}\n"));

    private sealed class Counts
    {
        public long Seeds, Steps, Commits, Refusals, Invalid, Clashes, Cancelled;
        public TimeSpan Time;

        public override string ToString() =>
            $"{Seeds} seeds, {Steps} steps, {Commits} commits, {Refusals} refusals ({Invalid} of commits), {Clashes} waits and aborts ({Cancelled} cancelled), {Time.TotalMilliseconds / Seeds:0} ms of processor time a seed";
    }
}
