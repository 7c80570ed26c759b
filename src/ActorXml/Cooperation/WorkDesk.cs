// While work is open, this desk is the document's only writer. It opens under the document's exclusive lock, and an ordinary
// transaction that opens the document asks it first. So it can run ahead of the log on its own version, and only the
// answers to the authors wait for the sync.

using ActorXml.Actors;
using ActorXml.Core.Accesses;
using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Cooperation;

/// <summary>Connects a document's <see cref="Workshop"/> to the log and to the authors' handles.</summary>
internal sealed class WorkDesk(Epoch epoch, string name)
{
    /// <summary>A key that cooperative work writes, and that an ordinary transaction on a snapshot reads when it is told that none is open.</summary>
    public static readonly Access NoWorkIsOpen = new(AccessKind.ReadValued, default) { Key = 1 };

    private static readonly List<Access> WorkIsOpen = [NoWorkIsOpen with { Kind = AccessKind.WriteValued }];

    private readonly HashSet<Seat> _seats = [];
    private readonly Dictionary<ActiveStep, long> _lastCalls = [];
    private Workshop? _workshop;
    private long _documentId;
    private Task _lastEntry = Task.CompletedTask, _opening = Task.CompletedTask;
    private bool _tipIsStale = true;

    public bool IsOpen => _seats.Count > 0 || !_lastEntry.IsCompleted || Load().Graph.OldestStep is not null;

    private Workshop Workshop
    {
        get
        {
            if (_tipIsStale)
                (Load().Tip, _tipIsStale) = (Current().Content, false);
            return _workshop!;
        }
    }

    /// <summary>Gives what to wait for before the first step. Null if work has to be opened, for which the caller must hold the exclusive lock.</summary>
    public Task? Sit(Seat seat, bool holdsLock)
    {
        if (!IsOpen)
        {
            if (!holdsLock)
                return null;

            // Ordinary commits that are on their way enter the log before this empty one, or fail against it.
            (_opening, _tipIsStale) = (Log(new(name, false, null, [])), true);
        }

        _seats.Add(seat);
        return _opening;
    }

    public bool Leave(Seat seat) => _seats.Remove(seat);

    public ActiveStep Begin(Seat seat)
    {
        var step = Workshop.Begin(Seated(seat).Author);
        _lastCalls[step] = Environment.TickCount64;
        return step;
    }

    public T Run<T>(ActiveStep step, Func<Evaluation, T> operation, bool mayBePartial)
    {
        _lastCalls[step] = Environment.TickCount64;
        return Workshop.Run(step, operation, mayBePartial);
    }

    public (StepId Id, Task Durable) Complete(Seat seat, ActiveStep step)
    {
        Seated(seat);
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
        var timeout = epoch.Engine.Options.IdleTimeout;
        if (timeout != Timeout.InfiniteTimeSpan && Environment.TickCount64 - _lastCalls.GetValueOrDefault(blocker) > timeout.TotalMilliseconds)
            Workshop.Abort(blocker, $"it made no call within the {nameof(XmlStoreOptions.IdleTimeout)}, and another step needed its locks", null, AbortReason.Abandoned);
        return released.Task;
    }

    public (List<StepId> Steps, Task Durable) Undo(Seat seat, StepId step, XmlExpression? part, bool onlyPreview)
    {
        Seated(seat);
        var plan = Workshop.PlanUndo(step.Value, part is not { } path ? null : epoch.Engine.Queries.SelectLabels(path, Workshop.Tip, default) switch
        {
            [var one] => one,
            var other => throw new ActorXmlException($"'{path}' must select the one node to undo, but it selects {other.Count}."),
        });
        List<StepId> steps = [.. plan.Actions.Select(action => action.Step).Order().Select(id => new StepId(id))];
        return (steps, onlyPreview ? _lastEntry : Undone(plan.Actions, seat.Author, () => Log(Workshop.Undo(plan, WorkEventKind.Undo, seat.Author, NextId(), out var committed), committed)));
    }

    public bool CompleteWork(Seat seat)
    {
        if (_seats.Contains(seat) && Workshop.Graph.RootOf(seat.Author) is not { IsCompleted: true })
            Log(Workshop.CompleteWork(seat.Author, NextId(), out var committed), committed);
        return true;
    }

    public bool AbortWork(Seat seat)
    {
        if (!_seats.Contains(seat))
            return false;
        var plan = Workshop.PlanAbort(seat.Author);
        EndWork(seat.Author, WorkState.Aborted, Undone(plan.Actions, seat.Author, () => Log(Workshop.Undo(plan, WorkEventKind.Abort, seat.Author, NextId(), out var committed), committed)));
        return true;
    }

    public (WorkStatus Status, Task Durable) StatusOf(Seat seat) => Workshop.Graph.RootOf(seat.Author) is { } root
        ? (new(
            root.IsCompleted ? WorkState.Completed : WorkState.Active,
            [.. root.Steps.Keys.Select(id => new StepId(id))],
            WorkGraph.Awaited(root),
            root.Notices.ConvertAll(notice => new UndoNotice(notice.By, [.. notice.Steps.Select(id => new StepId(id))]))), _lastEntry)
        : (new(WorkState.Active, [], [], []), _lastEntry);

    private Seat Seated(Seat seat) => _seats.Contains(seat) ? seat : throw CooperativeTransaction.HasEnded(seat.Author);

    private long NextId() => epoch.Engine.NextWorkId(_workshop!.Graph.LastEvent);

    private StoredDocument Current()
    {
        var documents = epoch.Engine.Published.Head.Documents;
        return documents.GetValueOrDefault(name) ?? throw DocumentNames.Unknown(name, documents.Keys);
    }

    private Workshop Load()
    {
        var document = Current();
        if (_workshop is not null && _documentId == document.Id)
            return _workshop;
        if (document.Content.Cooperation is null)
            throw new ActorXmlException($"'{name}' was not imported for cooperative work. Import it with {nameof(ImportOptions)}.{nameof(ImportOptions.Cooperative)}, or --cooperative.");
        if (document.LastWork != (epoch.Engine.Published.Durable.State.Documents.GetValueOrDefault(name) is { } durable && durable.Id == document.Id ? durable.LastWork : 0))
            throw Branch.Unavailable("the log is still syncing the work of before a restart");
        (_workshop, _documentId, _tipIsStale) = (WorkLog.Replay(name, document, epoch.Engine.Storage.EntriesOf(document.Id, EntryStream.Work), epoch.Engine.Options.Limits), document.Id, true);
        return _workshop;
    }

    /// <summary>Tells each author what an undo took from them, once that is durable.</summary>
    private Task Undone(List<ActionRef> actions, string by, Func<Task> undo)
    {
        var taken = actions.ToLookup(action => Workshop.Graph.StepOf(action.Step)!.Root.Author, action => action.Step);
        var told = _seats.Where(seat => taken.Contains(seat.Author)).ToList();
        var durable = undo();
        foreach (var seat in told)
        {
            var notice = new UndoNotice(by, [.. taken[seat.Author].Order().Select(id => new StepId(id))]);
            durable.ContinueWith(_ => seat.Notify(notice), default, TaskContinuationOptions.OnlyOnRanToCompletion, TaskScheduler.Default);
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
        var entry = new WorkEntry(epoch, change with { Writes = WorkIsOpen });
        epoch.WorkInLog[entry] = true;
        epoch.Log.Tell(entry, ActorRefs.NoSender);
        return _lastEntry = entry.Durable;
    }

    private void EndWork(string author, WorkState state, Task durable)
    {
        foreach (var seat in _seats.Where(seat => seat.Author == author).ToList())
        {
            _seats.Remove(seat);
            seat.Ended.TrySetResult((state, durable));
        }
    }
}
