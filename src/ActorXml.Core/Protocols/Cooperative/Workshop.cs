// Gropengießer's cooperative transactions on one document. An operation is evaluated and takes all its locks in one call,
// or its step aborts, so nothing ever waits while it holds a lock. The update trades the step's read locks for its own,
// and is applied when the step completes, at the labels that its nodes have by then.

using System.Runtime.ExceptionServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Protocols;

internal sealed class Workshop(string document, XmlLimits limits)
{
    private static readonly StoreState Unused = StoreState.Of(0, []);

    private readonly List<ActiveStep> _active = [];
    private readonly EditApplier _applier = new();

    public WorkGraph Graph { get; } = new();

    /// <summary>The document with every completed step.</summary>
    public DocumentVersion Tip { get; set; } = null!;

    public void Replay(WorkEvent happened)
    {
        if (Graph.LastEvent != 0 && happened.Previous != Graph.LastEvent)
            throw new StoreDamagedException($"an event of the cooperative work on '{document}' is missing");
        Graph.Apply(happened);
        ForgetIfIdle();
    }

    public ActiveStep Begin(string author)
    {
        RequireActive(author);
        _active.Add(new(author, new(document, 1, null!) { Reserved = Graph.Tree, EditsReadPrivately = true, NotesHits = true }, Graph.Tree));
        return _active[^1];
    }

    /// <param name="step">The step.</param>
    /// <param name="operation">One of its calls.</param>
    /// <param name="mayBePartial">Whether it reads a subtree, and may leave out what others are changing there.</param>
    public T Run<T>(ActiveStep step, Func<Evaluation, T> operation, bool mayBePartial)
    {
        ThrowIfAborted(step);
        bool reading = step.Update is null;
        var (pass, failure) = Evaluate(step, reading ? Tip : step.Draft.Fixed!, operation, isPartial: false, out var result);
        if (reading)
        {
            var locks = StepLocks.ForReads(pass.Log.Accesses);
            var skipped = Acquire(step, locks, mayBePartial);
            locks.ForEach(held => step.Dependencies.AddRead(held, skipped));
            step.WideReads.AddRange(locks.Where(held => held.Extent != Extent.Node).Select(held => (held.Label, Graph.LastEvent)));
            step.Searches.Add(pass.Log.Accesses);
            step.Skipped.AddRange(skipped);
            if (skipped.Count > 0)
                (pass, failure) = Evaluate(step, _applier.Apply(Tip, skipped.Select(label => new DeleteEdit(label))), operation, isPartial: true, out result);
        }

        failure?.Throw();
        if (pass.UsedEditor is not { Buffer.Edits.Count: > 0 } editor)
            return result!;
        if (!reading || editor.Updates > 1)
            throw new ActorXmlException("A step is any number of reads and then at most one update, so that each update can be undone alone. Make the second update a step of its own.");
        AdoptUpdate(step, editor);
        return result!;
    }

    public WorkEvent Complete(ActiveStep step, long id)
    {
        ThrowIfAborted(step);
        RequireActive(step.Author);
        List<Edit> edits = step.Update ?? [], inverse = [];
        var next = ApplyWithoutPhantoms(step, edits, inverse);
        if (TextSeams.Find(next, edits.Where(edit => edit is DeleteEdit or InsertEdit or MoveEdit).Select(edit => edit.Target)) is not null)
            throw Abort(step, "another step has changed the text around its update", null);
        edits.ForEach(step.Dependencies.AddUpdate);
        if (!Tip.Format.Rules.IsEmpty)
            edits.ForEach(step.Dependencies.AddAttributeRules);
        step.Rescoped.ForEach(step.Dependencies.AddSubtree);

        var happened = Record(new(id, WorkEventKind.Step, step.Author, [.. step.Dependencies.References], edits) { Inverse = inverse, Rescoped = step.Rescoped }, next, out _);
        End(step);
        foreach (var move in edits.OfType<MoveEdit>())
            _active.ForEach(other => other.Relocate(move.Target, move.Destination));
        return happened;
    }

    public void End(ActiveStep step)
    {
        _active.Remove(step);
        step.Release([]);
        ForgetIfIdle();
    }

    public TransactionAbortedException Abort(ActiveStep step, string why, ActiveStep? blocker, AbortReason reason = AbortReason.Conflict)
    {
        (step.Abortion, step.Blocker) = (new(reason, why), blocker);
        End(step);
        return step.Abortion;
    }

    /// <param name="id">The step.</param>
    /// <param name="part">A node that the step inserted, to undo only that and what is below it.</param>
    public UndoPlan PlanUndo(long id, Label? part)
    {
        var step = Graph.StepOf(id) ?? throw new ActorXmlException($"Step {id} cannot be undone: it has committed, it was undone already, or it is no step on '{document}'.");
        if (part is not { } label)
            return new(Tip, Graph.Tree, [step]);
        if (Graph.Tree.Find(label)?[ActionKind.Inserted] is not { } insert || insert.Step != step)
            throw new ActorXmlException($"Step {id} did not insert {new DocumentReader(Tip).PathOf(label)}, so that is no part of it.");
        bool isTop = step.Restorations.Exists(restoration => restoration.Node == insert.Node && restoration.Edit is DeleteEdit);
        if (isTop)
            return new(Tip, Graph.Tree, [step]);
        RequireNoDefault(label);
        return new(Tip, Graph.Tree, [], insert);
    }

    /// <summary>Steps in progress may have read what goes, so they abort and run again.</summary>
    public WorkEvent Undo(UndoPlan plan, WorkEventKind kind, string author, long id, out List<string> committed)
    {
        foreach (var step in plan.Edits.Count > 0 ? _active.ToArray() : [])
            Abort(step, $"{author} undid a step meanwhile", null);
        return Record(new(id, kind, author, plan.Actions, plan.Edits), plan.Result, out committed);
    }

    public UndoPlan PlanAbort(string author) => new(Tip, Graph.Tree, Graph.RootOf(author)?.Steps.Values ?? Enumerable.Empty<Step>());

    public WorkEvent CompleteWork(string author, long id, out List<string> committed) => Record(new(id, WorkEventKind.Complete, author, [], []), Tip, out committed);

    private static void ThrowIfAborted(ActiveStep step)
    {
        if (step.Abortion is { } abortion)
            throw abortion.Again();
    }

    /// <summary>Gives the tip with a step's edits, unless they bring a node into a range that another step has searched.</summary>
    private DocumentVersion ApplyWithoutPhantoms(ActiveStep step, List<Edit> edits, List<Edit> inverse)
    {
        var searchers = _active.FindAll(other => other != step && !other.Searches.IsEmpty);
        var arrivals = new Arrivals(edits);
        var next = _applier.Apply(Tip, edits, inverse, searchers.Count > 0 ? arrivals : null);
        arrivals.AddRepeatedNames(Tip, next);
        foreach (var searcher in searchers)
        {
            if (searcher.Searches.WithPhantom(arrivals) is { } search)
                throw Abort(step, $"{searcher.Author} has searched for {NameKey.Describe(search.Key, search.Name, search.Values)}, and would find another", searcher);
        }

        return next;
    }

    private WorkEvent Record(WorkEvent happened, DocumentVersion next, out List<string> committed)
    {
        long previous = Graph.LastEvent;
        (committed, Tip) = (Graph.Apply(happened), next);
        ForgetIfIdle();
        return happened with { Previous = previous, NeededFrom = Graph.OldestNeeded ?? happened.Id };
    }

    private void ForgetIfIdle()
    {
        if (_active.Count == 0 && Graph.OldestStep is null)
            Graph.Tree.Clear();
    }

    /// <summary>An element is never without an attribute that its DTD supplies.</summary>
    private void RequireNoDefault(Label part)
    {
        var reader = new DocumentReader(Tip);
        if (part.IsInTag && reader.Find(part) is { } attribute && Tip.Format.Rules.Of(attribute.Path.Parent!.Name)?.Of(attribute.Name) is { Default: not null })
            throw new ActorXmlException($"{reader.PathOf(part)} has a default in the DTD, so it cannot be undone without its element. Delete it in a step to get the default.");
    }

    private void RequireActive(string author)
    {
        if (Graph.RootOf(author) is { IsCompleted: true } root)
            throw new ActorXmlException($"{author} has completed this work, and its commit waits for {string.Join(", ", WorkGraph.Awaited(root))}. It takes no more steps.");
    }

    private (DocumentPass Pass, ExceptionDispatchInfo? Failure) Evaluate<T>(ActiveStep step, DocumentVersion version, Func<Evaluation, T> operation, bool isPartial, out T? result)
    {
        step.Draft.Fixed = version;
        var evaluation = new Evaluation(Unused, [], new(limits), Thresholds.Default) { IsPartial = isPartial };
        var pass = evaluation.On(step.Draft);
        try
        {
            result = operation(evaluation);
            pass.UsedEditor?.Finish();
            return (pass, null);
        }
        catch (ActorXmlException error)
        {
            result = default;
            return (pass, ExceptionDispatchInfo.Capture(error));
        }
    }

    /// <summary>Takes all the locks or aborts. A partial read goes without those below its top, and gives the nodes that it must leave out.</summary>
    private List<Label> Acquire(ActiveStep step, List<StepLock> wanted, bool mayBePartial)
    {
        var skipped = new HashSet<Label>();
        foreach (var other in _active)
        {
            foreach (var held in other == step ? [] : other.Locks)
            {
                foreach (var request in wanted)
                {
                    if (!request.ConflictsWith(held))
                        continue;
                    if (!mayBePartial || request.Extent != Extent.Descendants || !request.Label.IsAncestorOf(held.Label) || held.Label.Up.IsDocument)
                        throw Abort(step, $"{other.Author} holds {held.Modes} on {new DocumentReader(Tip).PathOf(held.Label)}, where it needs {request.Modes}", other);
                    skipped.Add(held.Label);
                }
            }
        }

        step.Locks.AddRange(wanted);
        return Subtrees.Outermost(skipped.Where(label => new DocumentReader(Tip).Find(label) is not null));
    }

    /// <summary>Makes an operation's edits the step's one update, and trades its read locks for the update's.</summary>
    private void AdoptUpdate(ActiveStep step, DocumentEditor editor)
    {
        var buffer = editor.Buffer;
        List<Edit> edits = TextJoins.Resolve(editor.Relocation is var (source, destination) ? [new MoveEdit(source, destination), .. buffer.Edits.Skip(2)] : buffer.Edits);
        List<Label> rescoped = [.. buffer.Tree.Log!.Accesses.ToArray().Where(access => access.Kind == AccessKind.Rewrite).Select(access => access.Label).Distinct()];
        if (edits.Exists(edit => edit is DeleteEdit or ValueEdit && HasUnread(step, edit.Target)))
            throw Abort(step, "what it is about to overwrite or delete has changed since it read it", null);
        var locks = StepLocks.ForUpdate(edits, rescoped, new DocumentReader(Tip));
        Acquire(step, locks, mayBePartial: false);
        step.Release(locks);

        (step.Update, step.Rescoped, step.Draft.Fixed) = (edits, rescoped, editor.Relocation is null ? buffer.Tree.ReadAll() : _applier.Apply(Tip, edits));
        foreach (var edit in edits.Where(edit => edit is InsertEdit or MoveEdit))
            Graph.Tree.Reserve(edit is MoveEdit move ? move.Destination : edit.Target);
        if (editor.Relocation is var (from, to))
            step.Draft.NoteRelocation(from, to);
        foreach (var (old, now) in buffer.Moves.Where(move => editor.Relocation?.From.Contains(move.From) != true))
            step.Draft.NoteMove(old, now);
    }

    /// <summary>Whether the step read this subtree, but not all that is in it now: inserts do not wait for readers.</summary>
    private bool HasUnread(ActiveStep step, Label top)
    {
        bool Overlaps(Label other) => other.Contains(top) || top.Contains(other);
        long? asOf = step.WideReads.Where(read => Overlaps(read.Label)).Min(read => (long?)read.AsOf);
        return step.Skipped.Exists(Overlaps) || (asOf is not null && Graph.Tree.Find(top)?.SelfAndBelow().SelectMany(node => node.LatestActions).Any(action => action.Step.Id > asOf) == true);
    }
}
