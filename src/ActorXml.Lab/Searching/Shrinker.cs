using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Searching;

/// <summary>Cuts a failing scenario down to steps that are all needed for it to fail.</summary>
internal static class Shrinker
{
    public static async Task<Timeline> RunAsync(ScenarioLab lab, Scenario scenario, Timeline failure, Func<Timeline, bool> fails, CancellationToken cancellationToken)
    {
        async Task<bool> FailsWithout(Func<ScriptStep, bool> dropped)
        {
            var shorter = scenario with { Steps = [.. scenario.Steps.Where(step => !dropped(step))] };
            var timeline = await lab.RunAsync(shorter, cancellationToken);
            if (!fails(timeline))
                return false;
            (scenario, failure) = (shorter, timeline);
            return true;
        }

        foreach (string transaction in scenario.Steps.Select(step => step.Transaction).Distinct().ToList())
            await FailsWithout(step => step.Transaction == transaction);
        for (bool shrunk = true; shrunk;)
        {
            shrunk = false;
            foreach (var candidate in scenario.Steps.Reverse().ToList())
                shrunk |= !IsNeededToParse(candidate, scenario) && candidate.Verb != Verbs.Snapshot && await FailsWithout(step => ReferenceEquals(step, candidate));
        }

        return failure;
    }

    private static bool IsNeededToParse(ScriptStep keep, Scenario scenario) => keep.Verb.Name == "keep"
        && scenario.Steps.Any(step => step.Transaction == keep.Transaction && step.Verb.Name != "keep" && step.Text.Contains(keep.Arguments[0]!, StringComparison.Ordinal));
}
