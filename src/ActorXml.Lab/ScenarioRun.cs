using ActorXml.Lab.Running;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab;

/// <summary>A scenario that is under way, to be taken on one step at a time.</summary>
public sealed class ScenarioRun
{
    private readonly Scenario _scenario;
    private readonly Stage _stage;
    private readonly Authors? _authors;
    private readonly Referee _referee;
    private readonly List<(ScriptStep Step, IReadOnlyList<Outcome> Outcomes)> _entries = [];
    private bool _ended;

    internal ScenarioRun(Scenario scenario, Stage stage, Authors? authors, Referee referee)
    {
        _scenario = scenario;
        _authors = authors;
        _referee = referee;
        _stage = stage;
    }

    /// <summary>
    /// Takes a step written as in a script, such as <c>t1: get /r/@n</c>. It ends when every transaction is idle or waits for
    /// another, and gives the step's own outcome followed by what it did to others.
    /// </summary>
    public Task<IReadOnlyList<Outcome>> StepAsync(string step, CancellationToken cancellationToken = default) =>
        TakeAsync(StepParser.Parse(step, _entries.Count + 1, _scenario.Namespaces, _entries.Select(entry => entry.Step), _scenario.Authors), cancellationToken);

    /// <summary>Rolls back what is still open, and checks what committed.</summary>
    public async Task<Timeline> FinishAsync(CancellationToken cancellationToken = default)
    {
        ThrowIfEnded();
        await EndAsync();
        return await JudgeAsync(cancellationToken);
    }

    /// <summary>The faults of the engine that the steps so far have shown.</summary>
    internal IReadOnlyList<string> Faults => _stage.Faults;

    internal Task<Timeline> JudgeAsync(CancellationToken cancellationToken) => _referee.JudgeAsync(_entries, _stage.Committed, _authors, _stage.Faults, cancellationToken);

    /// <summary>Whether the step would run now, rather than be queued or skipped.</summary>
    internal bool CanMove(ScriptStep step) => _stage.CanMove(step);

    internal async Task<IReadOnlyList<Outcome>> TakeAsync(ScriptStep step, CancellationToken cancellationToken)
    {
        ThrowIfEnded();
        var outcomes = await _stage.TakeAsync(step, cancellationToken);
        _entries.Add((step, outcomes));
        _referee.NoteStep();
        return outcomes;
    }

    internal async Task EndAsync()
    {
        if (_ended)
            return;
        _ended = true;
        await _stage.DisposeAsync();
    }

    private void ThrowIfEnded()
    {
        if (_ended)
            throw new ActorXmlException("The run has finished, or its lab has started another.");
    }
}
