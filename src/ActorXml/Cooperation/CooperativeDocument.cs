// While work is open, this class is the document's only writer. It opens under the document's exclusive lock, and an ordinary
// transaction that opens the document asks it first. So it can run ahead of the log on its own version, and only the
// answers to the authors wait for the sync.

using ActorXml.Core.Accesses;
using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using ActorXml.Journal;

namespace ActorXml.Cooperation;

/// <summary>Connects a document's <see cref="Workshop"/> to the log and to the authors' handles.</summary>
internal sealed class CooperativeDocument(string name, LogInbox log, PublishedState published, StoreStorage storage, QueryRunner queries, WorkIds ids, TimeSpan idleTimeout)
{
    /// <summary>A key that cooperative work writes, and that an ordinary transaction on a snapshot reads when it is told that none is open.</summary>
    public static readonly Access NoWorkIsOpen = new(AccessKind.ReadValued, default) { Key = 1 };

    private static readonly List<Access> WorkIsOpen = [NoWorkIsOpen with { Kind = AccessKind.WriteValued }];

    private readonly HashSet<AuthorHandle> _handles = [];
    private readonly Dictionary<ActiveStep, long> _lastCalls = [];
    private Workshop? _workshop;
    private long _documentId;
    private Task _lastEntry = Task.CompletedTask, _opening = Task.CompletedTask;
    private bool _tipIsStale = true, _tipIsOwn;
    private Pin? _tipPin;

    /// <summary>Every transaction on the document asks, so this is also where work that has ended lets go of its pages.</summary>
    public bool IsOpen
    {
        get
        {
            if (_handles.Count > 0 || !_lastEntry.IsCompleted || Load().Graph.OldestStep is not null)
                return true;
            _tipPin?.Dispose();
            _tipIsStale = true;
            return false;
        }
    }

    private Workshop Workshop
    {
        get
        {
            if (_tipIsStale || (_tipIsOwn && _lastCalls.Count == 0 && _lastEntry.IsCompletedSuccessfully))
                TakeTipFromLog();
            return _workshop!;
        }
    }

    /// <summary>Gives what to wait for before the first step. Null if work has to be opened, for which the caller must hold the exclusive lock.</summary>
    public Task? Join(AuthorHandle handle, bool holdsLock)
    {
        if (!IsOpen)
        {
            if (!holdsLock)
                return null;

            // Ordinary commits that are on their way enter the log before this empty one, or fail against it.
            _opening = Log(new(name, false, null, []));
            _tipIsStale = true;
        }

        _handles.Add(handle);
        return _opening;
    }

    public bool Leave(AuthorHandle handle) => _handles.Remove(handle);

    public ActiveStep Begin(AuthorHandle handle)
    {
        var step = Workshop.Begin(Joined(handle).Author);
        _lastCalls[step] = Environment.TickCount64;
        return step;
    }

    public object? Run(CallInStep call)
    {
        call.Cancellation.ThrowIfCancellationRequested();
        var step = call.Nodes.Step;
        _lastCalls[step] = Environment.TickCount64;
        return Workshop.Run(step, evaluation => call.Call.RunUntyped(new(call.Node, evaluation, call.Nodes, call.Cancellation)), call.Call.MayBePartial);
    }

    public (StepId Id, Task Durable) Complete(AuthorHandle handle, ActiveStep step)
    {
        Joined(handle);
        var happened = Workshop.Complete(step, NextId());
        _lastCalls.Remove(step);
        return (new(happened.Id), Log(happened, []));
    }

    /// <summary>Ends a step that did not complete. Gives what ends when it is worth trying again.</summary>
    public Task GiveUp(ActiveStep step)
    {
        _lastCalls.Remove(step);
        Workshop.End(step);
        if (step.Blocker is not { Locks.Count: > 0 } blocker)
            return Task.CompletedTask;
        var released = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        blocker.OnRelease += () => released.TrySetResult();
        if (idleTimeout != Timeout.InfiniteTimeSpan && Environment.TickCount64 - _lastCalls.GetValueOrDefault(blocker) > idleTimeout.TotalMilliseconds)
            Workshop.Abort(blocker, $"it made no call within the {nameof(XmlStoreOptions.IdleTimeout)}, and another step needed its locks", null, AbortReason.Abandoned);
        return released.Task;
    }

    public (List<StepId> Steps, Task Durable) Undo(AuthorHandle handle, StepId step, XmlExpression? part, bool onlyPreview)
    {
        Joined(handle);
        var plan = Workshop.PlanUndo(step.Value, part is not { } path ? null : queries.SelectLabels(path, Workshop.Tip, default) switch
        {
            [var one] => one,
            var other => throw new ActorXmlException($"'{path}' must select the one node to undo, but it selects {other.Count}."),
        });
        List<StepId> steps = [.. plan.Actions.Select(action => action.Step).Order().Select(id => new StepId(id))];
        return (steps, onlyPreview ? _lastEntry : Undone(plan.Actions, handle.Author, () => Log(Workshop.Undo(plan, WorkEventKind.Undo, handle.Author, NextId(), out var committed), committed)));
    }

    public bool CompleteWork(AuthorHandle handle)
    {
        if (_handles.Contains(handle) && Workshop.Graph.RootOf(handle.Author) is not { IsCompleted: true })
            Log(Workshop.CompleteWork(handle.Author, NextId(), out var committed), committed);
        return true;
    }

    public bool AbortWork(AuthorHandle handle)
    {
        if (!_handles.Contains(handle))
            return false;
        var plan = Workshop.PlanAbort(handle.Author);
        EndWork(handle.Author, WorkState.Aborted, Undone(plan.Actions, handle.Author, () => Log(Workshop.Undo(plan, WorkEventKind.Abort, handle.Author, NextId(), out var committed), committed)));
        return true;
    }

    public (WorkStatus Status, Task Durable) StatusOf(AuthorHandle handle) => Workshop.Graph.RootOf(handle.Author) is { } root
        ? (new(
            root.IsCompleted ? WorkState.Completed : WorkState.Active,
            [.. root.Steps.Keys.Select(id => new StepId(id))],
            WorkGraph.Awaited(root),
            root.Notices.ConvertAll(notice => new UndoNotice(notice.By, [.. notice.Steps.Select(id => new StepId(id))]))), _lastEntry)
        : (new(WorkState.Active, [], [], []), _lastEntry);

    private AuthorHandle Joined(AuthorHandle handle) => _handles.Contains(handle) ? handle : throw Failure.WorkEnded(handle.Author);

    private long NextId() => ids.Next(_workshop!.Graph.LastEvent);

    /// <summary>Checkpoints save only the log's version, so whenever that has caught up it replaces the one that ran ahead.</summary>
    private void TakeTipFromLog()
    {
        var workshop = Load();
        _tipPin?.Dispose();
        (_tipPin, var head) = published.Pins.Add(() => published.Head, head => head.Number, name);
        _tipPin.EndWhenCollected();
        workshop.Tip = head.Find(name).Content;
        _tipIsStale = false;
        _tipIsOwn = false;
    }

    private StoredDocument Current() => published.Head.Find(name);

    private Workshop Load()
    {
        var document = Current();
        if (_workshop is not null && _documentId == document.Id)
            return _workshop;
        if (document.Content.Cooperation is null)
            throw new ActorXmlException($"'{name}' was not imported for cooperative work. Import it with {nameof(ImportOptions)}.{nameof(ImportOptions.Cooperative)}, or --cooperative.");
        if (document.LastWork != (published.Durable.State.Documents.GetValueOrDefault(name) is { } durable && durable.Id == document.Id ? durable.LastWork : 0))
            throw Failure.Unavailable("the log is still syncing the work of before a restart");
        (_workshop, _documentId, _tipIsStale) = (WorkLog.Replay(name, document, storage.WorkOf(document.Id), queries.Limits), document.Id, true);
        return _workshop;
    }

    /// <summary>Tells each author what an undo took from them, once that is durable.</summary>
    private Task Undone(List<ActionRef> actions, string by, Func<Task> undo)
    {
        var taken = actions.ToLookup(action => Workshop.Graph.StepOf(action.Step)!.Root.Author, action => action.Step);
        var told = _handles.Where(handle => taken.Contains(handle.Author)).ToList();
        var durable = undo();
        foreach (var handle in told)
        {
            var notice = new UndoNotice(by, [.. taken[handle.Author].Order().Select(id => new StepId(id))]);
            durable.ContinueWith(_ => handle.Notify(notice), default, TaskContinuationOptions.OnlyOnRanToCompletion, TaskScheduler.Default);
        }

        return durable;
    }

    private Task Log(WorkEvent happened, List<string> committed)
    {
        var durable = Log(new(name, false, null, happened.Edits) { Kind = happened.Kind == WorkEventKind.Step ? XmlChangeKind.Step : XmlChangeKind.Undo, Author = happened.Author, Work = happened.Encode() });
        committed.ForEach(author => EndWork(author, WorkState.Committed, durable));
        return durable;
    }

    private Task Log(DocumentChange change)
    {
        var entry = new WorkEntry(log, change with { Writes = WorkIsOpen });
        log.Send(entry);
        _tipIsOwn = true;
        return _lastEntry = entry.Durable;
    }

    private void EndWork(string author, WorkState state, Task durable)
    {
        foreach (var handle in _handles.Where(handle => handle.Author == author).ToList())
        {
            _handles.Remove(handle);
            handle.Ended.TrySetResult((state, durable));
        }
    }
}
