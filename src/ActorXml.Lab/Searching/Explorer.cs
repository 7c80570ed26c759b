namespace ActorXml.Lab.Searching;

/// <summary>
/// Walks the tree of interleavings depth first, running each from the start. Only a transaction that can move is a choice: a
/// step that would be queued behind a wait, or skipped after an abort, gives nothing that another branch does not.
/// </summary>
internal static class Explorer
{
    public static async Task<Exploration> RunAsync(ScenarioLab lab, Scenario scenario, int limit, CancellationToken cancellationToken)
    {
        var (result, path) = (new Exploration(0, 0, null), new List<(int Choice, int Choices)>());
        do
        {
            if (result.Interleavings >= limit)
                throw new ActorXmlException($"{scenario.Source} has more than {limit} interleavings, and {result.Failing} of the first {limit} fail. Shorten the script, or raise the limit.");
            var timeline = await FollowAsync(lab, scenario, path, cancellationToken);
            bool fails = timeline.Failures.Count > 0;
            bool shortest = fails && (result.ShortestFailure is not { } best || LengthOf(timeline).CompareTo(LengthOf(best)) < 0);
            result = new(result.Interleavings + 1, result.Failing + (fails ? 1 : 0), shortest ? timeline : result.ShortestFailure);

            while (path is [.., var (choice, choices)] && choice + 1 >= choices)
                path.RemoveAt(path.Count - 1);
            if (path.Count > 0)
                path[^1] = (path[^1].Choice + 1, path[^1].Choices);
        }
        while (path.Count > 0);
        return result;
    }

    /// <summary>Takes the choices on the path, and extends it with first choices until nobody can move.</summary>
    private static async Task<Timeline> FollowAsync(ScenarioLab lab, Scenario scenario, List<(int Choice, int Choices)> path, CancellationToken cancellationToken)
    {
        var run = await lab.StartAsync(scenario with { Steps = [] }, cancellationToken);
        var transactions = scenario.Steps.GroupBy(step => step.Transaction).Select(steps => new Queue<Scripts.ScriptStep>(steps)).ToList();
        for (int depth = 0; transactions.FindAll(steps => steps.Count > 0 && run.CanMove(steps.Peek())) is [_, ..] movers; depth++)
        {
            if (depth == path.Count)
                path.Add((0, movers.Count));

            // Two calls that one commit sets free run side by side, so a second run can have fewer movers than the first.
            await run.TakeAsync(movers[Math.Min(path[depth].Choice, movers.Count - 1)].Dequeue() with { Expected = [] }, cancellationToken);
        }

        return await run.FinishAsync(cancellationToken);
    }

    private static (int Steps, int Switches) LengthOf(Timeline timeline) =>
        (timeline.Entries.Count, timeline.Entries.Zip(timeline.Entries.Skip(1)).Count(pair => pair.First.Step.Transaction != pair.Second.Step.Transaction));
}
