using ActorXml.Lab.Replaying;
using ActorXml.Lab.Running;
using ActorXml.Lab.Searching;

namespace ActorXml.Lab;

/// <summary>A real store in a temporary folder, on which scenarios run one after another, each on fresh copies of its documents.</summary>
public sealed class ScenarioLab : IAsyncDisposable
{
    internal const int DefaultExplorationLimit = 20_000;

    private readonly DirectoryInfo _folder;
    private ScenarioRun? _current;

    private ScenarioLab(DirectoryInfo folder, XmlStore store)
    {
        _folder = folder;
        Replayer = new(Path.Combine(folder.FullName, "replay"), store.Engine.Options.Limits);
        Store = store;
    }

    internal XmlStore Store { get; }

    internal Replayer Replayer { get; }

    /// <summary>Opens a store with these options. Disposing the lab deletes it.</summary>
    public static async Task<ScenarioLab> OpenAsync(XmlStoreOptions? options = null, CancellationToken cancellationToken = default)
    {
        var folder = Directory.CreateTempSubdirectory("actorxml-lab-");
        try
        {
            // A transaction is idle for as long as its script, or someone in a debugger, pleases. The whole history is checked.
            options = (options ?? new()) with { IdleTimeout = Timeout.InfiniteTimeSpan, HistoryVersions = int.MaxValue, HistoryBytes = int.MaxValue };
            return new(folder, await XmlStore.OpenAsync(Path.Combine(folder.FullName, "store"), options, cancellationToken));
        }
        catch
        {
            folder.Delete(recursive: true);
            throw;
        }
    }

    /// <summary>Runs the steps in the order written, rolls back what is still open, and checks the outcome.</summary>
    public async Task<Timeline> RunAsync(Scenario scenario, CancellationToken cancellationToken = default) =>
        await (await StartAsync(scenario, cancellationToken)).FinishAsync(cancellationToken);

    /// <summary>Runs the scenario's steps, if it has any, and leaves the run open for more. An earlier run ends.</summary>
    public async Task<ScenarioRun> StartAsync(Scenario scenario, CancellationToken cancellationToken = default)
    {
        var run = await OpenRunAsync(scenario, cancellationToken);
        foreach (var step in scenario.Steps)
            await run.TakeAsync(step, cancellationToken);
        return run;
    }

    /// <summary>Runs every interleaving that keeps each transaction's own order of steps, and checks each. Expected outcomes are ignored.</summary>
    /// <param name="scenario">The steps.</param>
    /// <param name="maxInterleavings">With more interleavings than this, it throws.</param>
    /// <param name="cancellationToken">Stops the search.</param>
    public Task<Exploration> ExploreAsync(Scenario scenario, int maxInterleavings = DefaultExplorationLimit, CancellationToken cancellationToken = default) =>
        Explorer.RunAsync(this, scenario, maxInterleavings, cancellationToken);

    /// <summary>Runs the transactions all at once, each with the retries of <c>RunAsync</c>, and checks the outcome. Expected outcomes are ignored.</summary>
    public async Task<Timeline> RaceAsync(Scenario scenario, CancellationToken cancellationToken = default)
    {
        if (scenario.Authors.Count > 0)
            throw new ActorXmlException($"{scenario.Source} has authors, whose steps can only be taken one at a time.");
        await ResetAsync(scenario, cancellationToken);
        return await Race.RunAsync(Store, scenario, new(Store, scenario, Replayer), cancellationToken);
    }

    /// <inheritdoc/>
    public async ValueTask DisposeAsync()
    {
        await EndCurrentAsync();
        await Store.DisposeAsync();
        await Replayer.DisposeAsync();
        if (Directory.Exists(_folder.FullName))
            _folder.Delete(recursive: true);
    }

    /// <summary>Sets up the scenario's documents, and takes none of its steps.</summary>
    internal async Task<ScenarioRun> OpenRunAsync(Scenario scenario, CancellationToken cancellationToken)
    {
        await ResetAsync(scenario, cancellationToken);
        var referee = new Referee(Store, scenario, Replayer);
        var authors = await Authors.JoinAsync(Store, scenario, cancellationToken);
        return _current = new(scenario, new(Store, scenario, authors), authors, referee);
    }

    private async Task ResetAsync(Scenario scenario, CancellationToken cancellationToken)
    {
        await EndCurrentAsync();
        await LabDocuments.InstallAsync(Store, scenario, cancellationToken);
    }

    private async Task EndCurrentAsync()
    {
        if (_current is not null)
            await _current.EndAsync();
        _current = null;
    }
}
