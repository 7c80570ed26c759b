// A cooperative step is atomic and seen at once, so to the checker it is a transaction of its own. An undo is no transaction
// that could be run again. It is checked here: whenever the steps that are left are those of an earlier moment, the
// document must be that moment's, byte for byte.

using ActorXml.Lab.Checking;
using ActorXml.Lab.Replaying;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Running;

/// <summary>Takes the steps of a script's authors, whose work on the first document is open from the start.</summary>
internal sealed class Authors(XmlStore store, Scenario scenario)
{
    private readonly Dictionary<string, CooperativeTransaction> _open = [];
    private readonly Dictionary<string, Task> _commits = [];

    // The steps that changed the document and are not undone, oldest first.
    private readonly List<(StepId Id, string Author, string Name)> _edits = [];
    private readonly Dictionary<string, DocumentImage> _documentWithEdits = [];

    public List<CommittedTransaction> Steps { get; } = [];

    /// <summary>The documents before and after each undo, by its name among the steps.</summary>
    public Dictionary<string, (StoreImage Before, StoreImage After)> Undos { get; } = [];

    public List<string> Faults { get; } = [];

    public bool IsWorkOpen => _open.Count > 0;

    private string Document => scenario.Documents[0].Name;

    private string EditNames => string.Join(' ', _edits.Select(edit => edit.Name));

    /// <summary>Null if the script has none.</summary>
    public static async Task<Authors?> JoinAsync(XmlStore store, Scenario scenario, CancellationToken cancellationToken)
    {
        if (scenario.Authors.Count == 0)
            return null;
        var authors = new Authors(store, scenario);
        foreach (string author in scenario.Authors)
            authors._open[author] = await store.CooperateAsync(authors.Document, author, cancellationToken);
        await authors.CompareWithEarlierAsync();
        return authors;
    }

    /// <summary>Whether a step of an ordinary transaction was refused only because work is open.</summary>
    public static bool KeptFromWriting(StepResult result) => result.Refusal?.StartsWith("Cooperative work is open", StringComparison.Ordinal) == true;

    public async Task<Outcome> TakeAsync(ScriptStep step, int moment, CancellationToken cancellationToken)
    {
        var work = _open[step.Transaction];
        try
        {
            var result = step.Verb.Name switch
            {
                "commit" => await CommitAsync(work),
                "rollback" => await AbortAsync(work, moment),
                "undo" => await UndoAsync(work, moment),
                _ => await StepAsync(work, step, moment, cancellationToken),
            };
            await LeaveEndedWorkAsync();
            return new(work.Author, OutcomeKind.Done, result.Text, result.Refusal is null ? [] : [result.Refusal]) { IsDirect = true };
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            Faults.Add($"{scenario.Source}, line {step.Line}: '{step}' failed: {failure}");
            return new(work.Author, OutcomeKind.Failed, "failed", [failure.Message]) { IsDirect = true };
        }
    }

    /// <summary>Aborts the work that is still active, after which no commit has anybody to wait for.</summary>
    public async Task EndAsync(int moment)
    {
        foreach (var work in _open.Values.Where(work => !_commits.ContainsKey(work.Author)).ToList())
        {
            if ((await work.GetStatusAsync()).State == WorkState.Active)
                await AbortAsync(work, moment++);
        }

        await LeaveEndedWorkAsync();
        Faults.AddRange(_open.Keys.Select(author => $"The work of {author} has not ended, though nobody's is active."));
    }

    private async Task<StepResult> StepAsync(CooperativeTransaction work, ScriptStep step, int moment, CancellationToken cancellationToken)
    {
        long before = Version();
        var taken = await work.StepWithResultAsync(document => Cursor.On(new StoreNode(new(scenario.Namespaces), document), scenario).RunAsync(step), cancellationToken);

        // A transaction could have made several updates, or reached other documents.
        if (taken.Value.Refusal is not null && step.Verb.Name is "update" or "patch" or "query")
            return taken.Value;
        string name = Note(work, [(step, taken.Value.Text)], moment, before);
        if (Version() != before)
            _edits.Add((taken.Step, work.Author, name));
        await CompareWithEarlierAsync();
        return taken.Value;
    }

    private async Task<StepResult> UndoAsync(CooperativeTransaction work, int moment)
    {
        int last = _edits.FindLastIndex(edit => edit.Author == work.Author);
        return new(last < 0 ? Cursor.None : await TakeBackAsync(work, moment, () => work.UndoAsync(_edits[last].Id)));
    }

    private async Task<StepResult> AbortAsync(CooperativeTransaction work, int moment)
    {
        await TakeBackAsync(work, moment, async () =>
        {
            var doomed = new List<StepId>();
            foreach (var step in (await work.GetStatusAsync()).Steps)
                doomed.AddRange(await work.PreviewUndoAsync(step));
            await work.AbortAsync();
            return doomed;
        });
        return new(Verbs.RolledBack);
    }

    /// <summary>A commit that must wait for other authors goes on in the background.</summary>
    private async Task<StepResult> CommitAsync(CooperativeTransaction work)
    {
        _commits[work.Author] = work.CommitAsync();
        var status = await work.GetStatusAsync();
        return status.State == WorkState.Committed ? new(Verbs.Committed) : new("completed", $"It commits once {string.Join(", ", status.WaitsFor)} has completed too.");
    }

    /// <summary>Gives the names of the edits that went.</summary>
    private async Task<string> TakeBackAsync(CooperativeTransaction work, int moment, Func<Task<IReadOnlyList<StepId>>> undo)
    {
        long version = Version();
        var before = StoreImage.Of(store, scenario);
        var undone = await undo();
        string names = string.Join(' ', _edits.Where(edit => undone.Contains(edit.Id)).Select(edit => edit.Name));
        _edits.RemoveAll(edit => undone.Contains(edit.Id));
        if (Version() != version)
            Undos[Note(work, [], moment, version)] = (before, StoreImage.Of(store, scenario));
        await CompareWithEarlierAsync();
        return names;
    }

    /// <summary>Gives the step a name, such as <c>ann#2</c> for the second that anybody took.</summary>
    private string Note(CooperativeTransaction work, IReadOnlyList<(ScriptStep, string)> results, int moment, long versionBefore)
    {
        Dictionary<string, long> versions = Version() == versionBefore ? [] : new() { [Document] = Version() };
        Steps.Add(new($"{work.Author}#{Steps.Count + 1}", results, moment) { KeepsItsPlace = true, Author = work.Author, Versions = versions });
        return Steps[^1].Name;
    }

    private async Task CompareWithEarlierAsync()
    {
        using var snapshot = await store.ReadAsync(Document);
        var now = DocumentImage.Of(snapshot, scenario);
        if (!_documentWithEdits.TryAdd(EditNames, now) && _documentWithEdits[EditNames] is var earlier && earlier != now)
            Faults.Add($"With only the edits '{EditNames}' left, '{Document}' is {now.Bytes} ({now.Nodes}), but before it was {earlier.Bytes} ({earlier.Nodes}).");
    }

    private async Task LeaveEndedWorkAsync()
    {
        foreach (var work in _open.Values.ToList())
        {
            if ((await work.GetStatusAsync()).State is WorkState.Active or WorkState.Completed)
                continue;
            await _commits.GetValueOrDefault(work.Author, Task.CompletedTask);
            await work.DisposeAsync();
            _open.Remove(work.Author);
        }
    }

    private long Version() => store.Engine.Published.Durable.State.Find(Document).Version;
}
