using ActorXml.Lab.Checking;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Running;

/// <summary>Runs a scenario's transactions all at once through <c>RunAsync</c>, so that timing, retries and update locks come into play.</summary>
internal static class Race
{
    public static async Task<Timeline> RunAsync(XmlStore store, Scenario scenario, Referee referee, CancellationToken cancellationToken)
    {
        var all = Task.WhenAll(scenario.Steps.Where(step => step.Verb != Verbs.Cancel).GroupBy(step => step.Transaction)
            .Select(steps => Task.Run(() => RetryAsync(store, steps, scenario, cancellationToken), cancellationToken)));
        var runs = await EndOfAsync(all, store, scenario, cancellationToken);

        var committed = runs.Select(run => run.Committed).OfType<CommittedTransaction>().OrderBy(transaction => transaction.Moment);
        var entries = runs.SelectMany(run => run.Results).Select(entry =>
            (entry.Step with { Expected = [] }, (IReadOnlyList<Outcome>)[new(entry.Step.Transaction, OutcomeKind.Done, entry.Result, []) { IsDirect = true }]));
        return await referee.JudgeAsync([.. entries], [.. committed], null, [], cancellationToken);
    }

    private static async Task<Attempt[]> EndOfAsync(Task<Attempt[]> all, XmlStore store, Scenario scenario, CancellationToken cancellationToken)
    {
        try
        {
            return await all.WaitAsync(Stage.Patience, cancellationToken);
        }
        catch (TimeoutException)
        {
            var running = (await store.ListTransactionsAsync(cancellationToken)).Select(transaction =>
                $"{transaction.Name} waits for [{string.Join("; ", transaction.WaitsFor.Select(wait => $"{wait.Transaction}: {wait.Reason}"))}]");
            throw new ActorXmlException($"{scenario.Source} has not ended within {Stage.Patience} when run all at once.\n{string.Join('\n', running)}");
        }
    }

    private static Task<Attempt> RetryAsync(XmlStore store, IGrouping<string, ScriptStep> steps, Scenario scenario, CancellationToken cancellationToken) =>
        store.RunAsync(transaction => PlayAsync(store, transaction, steps, scenario), new() { Name = steps.Key, Author = steps.Key, Isolation = scenario.Isolation }, cancellationToken);

    /// <summary>Only a commit that has changed something has a number.</summary>
    private static CommittedTransaction Committed(XmlStore store, XmlTransaction transaction, List<(ScriptStep Step, string Result)> results) =>
        new(results[0].Step.Transaction, results[..^1], transaction.Link.Protocol.Stamp.Number is not long.MaxValue and var number ? number : null)
        {
            IsRefused = results[^1].Result != Verbs.Committed,
            Versions = StoreTransaction.VersionsOf(store, transaction),
        };

    private static async Task<Attempt> PlayAsync(XmlStore store, XmlTransaction transaction, IEnumerable<ScriptStep> steps, Scenario scenario)
    {
        using var calls = new StoreTransaction(store, transaction, new(scenario.Namespaces, async () => await Task.Yield()));
        var cursor = new Cursor(calls, scenario);
        var results = new List<(ScriptStep Step, string Result)>();
        foreach (var step in steps)
            results.Add((step, (await cursor.RunAsync(step)).Text));

        // As in a stepped run, a transaction that its script leaves open does not commit.
        await transaction.RollbackAsync();
        return new(results, results[^1].Step.Verb.Name == "commit" ? Committed(store, transaction, results) : null);
    }

    private sealed record Attempt(List<(ScriptStep Step, string Result)> Results, CommittedTransaction? Committed);
}
