using ActorXml.Lab.Checking;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Running;

/// <summary>Runs a scenario's transactions all at once through <c>RunAsync</c>, so that timing, retries and update locks come into play.</summary>
internal static class Race
{
    public static async Task<Timeline> RunAsync(XmlStore store, Scenario scenario, CancellationToken cancellationToken)
    {
        var runs = await Task.WhenAll(scenario.Steps.GroupBy(step => step.Transaction).Select(steps => Task.Run(
            () => store.RunAsync(transaction => PlayAsync(transaction, steps, scenario), new() { Name = steps.Key, Isolation = scenario.Isolation }, cancellationToken),
            cancellationToken))).WaitAsync(Stage.Patience, cancellationToken);

        var committed = runs.Where(results => results[^1].Result == Verbs.Committed).Select(results => new CommittedTransaction(results[0].Step.Transaction, results[..^1], null));
        var entries = runs.SelectMany(results => results).Select(entry =>
            (entry.Step with { Expected = [] }, (IReadOnlyList<Outcome>)[new(entry.Step.Transaction, OutcomeKind.Done, entry.Result, []) { IsDirect = true }]));
        var faults = new List<string>();
        var documents = await LabDocuments.ReadAsync(store, faults, cancellationToken);
        return new(store.Engine.Options.Protocol, [.. entries], new RunRecord(scenario, [.. committed], documents), faults);
    }

    private static async Task<List<(ScriptStep Step, string Result)>> PlayAsync(XmlTransaction transaction, IEnumerable<ScriptStep> steps, Scenario scenario)
    {
        var cursor = new Cursor(new StoreTransaction(transaction, scenario.Namespaces, async () => await Task.Yield()), scenario);
        var results = new List<(ScriptStep, string)>();
        foreach (var step in steps)
            results.Add((step, (await cursor.RunAsync(step)).Text));

        // As in a stepped run, a transaction that its script leaves open does not commit.
        await transaction.RollbackAsync();
        return results;
    }
}
