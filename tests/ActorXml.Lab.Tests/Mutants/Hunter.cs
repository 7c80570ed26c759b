using ActorXml.Lab.Running;
using ActorXml.Lab.Tests.Directed;

namespace ActorXml.Lab.Tests.Mutants;

/// <summary>Runs schedules under one setup, on the sound engine and on mutants.</summary>
internal sealed class Hunter(Setup setup) : IAsyncDisposable
{
    private ScenarioLab _lab;

    public async Task<bool> IsSoundAsync(string script) => !RandomWorkloadTests.Fails(await (await LabAsync()).RunAsync(Schedules.Parse(script, setup)));

    /// <summary>The mutants that the schedule could show. None if it fails already, as one with a phantom does under repeatable read.</summary>
    public async Task<List<Mutant>> ReachedByAsync(string script, IEnumerable<Mutant> mutants)
    {
        var (run, scenario) = await StartAsync(script);
        using var reach = new Reach(_lab.Store.Engine);
        foreach (var step in scenario.Steps)
            await run.TakeAsync(step, default);
        List<Mutant> reached = [.. mutants.Where(reach.Includes)];
        return reached.Count == 0 || RandomWorkloadTests.Fails(await run.FinishAsync()) ? [] : reached;
    }

    public async Task<bool> CatchesAsync(string script, Mutant mutant)
    {
        var (run, scenario) = await StartAsync(script);
        var mend = mutant.Plant(_lab.Store.Engine);
        try
        {
            foreach (var step in scenario.Steps)
            {
                await run.TakeAsync(step, default);

                // To stop here spares the store the commits that would damage it.
                if (run.Faults.Any(fault => fault.StartsWith(AccessWatch.FaultPrefix, StringComparison.Ordinal)))
                    return true;
            }
        }
        finally
        {
            await run.EndAsync();
            mend();
        }

        if (run.Faults.Count == 0 && !RandomWorkloadTests.Fails(await run.JudgeAsync(default)))
            return false;
        await DisposeAsync();
        return true;
    }

    public async ValueTask DisposeAsync()
    {
        await (_lab?.DisposeAsync() ?? default);
        _lab = null;
    }

    private async Task<(ScenarioRun Run, Scenario Scenario)> StartAsync(string script)
    {
        var scenario = Schedules.Parse(script, setup);
        return (await (await LabAsync()).OpenRunAsync(scenario, default), scenario);
    }

    private async Task<ScenarioLab> LabAsync() => _lab ??= await ScenarioLab.OpenAsync(setup.Options);
}
