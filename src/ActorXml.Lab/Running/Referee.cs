using ActorXml.Lab.Checking;
using ActorXml.Lab.Replaying;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Running;

/// <summary>Watches one run from its start, and then has it judged: by the model where that can follow, by the replay, and against the history.</summary>
internal sealed class Referee
{
    private readonly XmlStore _store;
    private readonly Scenario _scenario;
    private readonly Replayer _replayer;
    private readonly HistoryCheck _history;
    private readonly StoreImage _start;

    public Referee(XmlStore store, Scenario scenario, Replayer replayer)
    {
        _store = store;
        _scenario = scenario;
        _replayer = replayer;
        _history = new(store, scenario, replayer);
        _start = StoreImage.Of(store, scenario);
    }

    public void NoteStep() => _history.NoteVersions();

    public async Task<Timeline> JudgeAsync(
        IReadOnlyList<(ScriptStep Step, IReadOnlyList<Outcome> Outcomes)> entries, IEnumerable<CommittedTransaction> committed, Authors? authors, IEnumerable<string> faultsOfSteps, CancellationToken cancellationToken)
    {
        List<string> faults = [.. faultsOfSteps, .. authors?.Faults ?? []];
        var run = new RunRecord(_scenario, [.. committed, .. authors?.Steps ?? []], await LabDocuments.ReadAsync(_store, faults, cancellationToken));
        bool hasModel = ModelScope.Covers(_scenario, [.. run.Committed.SelectMany(transaction => transaction.Results).Select(result => result.Step)]);
        List<ISerialState> oracles = hasModel ? [ModelStore.Of(_scenario)] : [];

        // Only the replay can tell whether a refusal was deserved.
        if (!hasModel || !_scenario.TrustsModel || run.Committed.Any(transaction => transaction.IsRefused))
        {
            var replay = new Replay(_replayer, _scenario, StoreImage.Of(_store, _scenario), authors?.Undos ?? [], faults, cancellationToken);
            oracles.Add(await replay.StartAsync(_start));
            faults.AddRange(await _history.FindFaultsAsync(run.Committed, cancellationToken));
        }

        var (inCommitOrder, inAnyOrder) = await SearchAsync(run, oracles);
        return new(_store.Engine.Options.Protocol, entries, run, inAnyOrder, faults.Distinct()) { CommitOrderMiss = inCommitOrder.NearestMiss };
    }

    /// <summary>The first verdicts that find no order, or else the last.</summary>
    private static async Task<(Verdict InCommitOrder, Verdict InAnyOrder)> SearchAsync(RunRecord run, List<ISerialState> oracles)
    {
        Verdict? inCommitOrder = null, inAnyOrder = null;
        foreach (var start in oracles)
        {
            var strict = await SerialSearch.RunAsync(run, start, inCommitOrder: true);
            inCommitOrder = inCommitOrder is { Order: null } ? inCommitOrder : strict;
            inAnyOrder = strict.Order is null ? await SerialSearch.RunAsync(run, start, inCommitOrder: false) : strict;
            if (inAnyOrder.Order is null)
                break;
        }

        return (inCommitOrder!, inAnyOrder!);
    }
}
