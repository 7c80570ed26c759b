// A transaction sees the newest committed version, then the edits that its protocol lets it borrow, then its own.
// Building that view copies pages, so a small transaction reads the committed version as it is, and builds the view
// only when a read turns out to touch one of its own writes.

using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Protocols;

namespace ActorXml.Core.Transactions;

/// <summary>One transaction's work on one document.</summary>
internal sealed class DocumentDraft(string name, long order, IClaimPlanner planner, StoredDocument? created = null) : OpenedDocument(name, order)
{
    private const int UsualWrites = 16;

    /// <summary>Beyond this many commits for each own edit, building a view anew is no dearer than catching up with them.</summary>
    private const long CommitsPerOwnEdit = 8;

    private List<string>? _removedIds;
    private PrivateView? _view;
    private int _plannedStep;

    // How many of the edits the coordinator's write set has.
    private int _delivered;

    /// <summary>The document that this transaction imported, if it did.</summary>
    public StoredDocument? Created { get; } = created;

    /// <summary>Set once the transaction has dropped or replaced the document, which ends the life of its nodes.</summary>
    public bool IsGone { get; set; }

    public List<Edit> Edits { get; } = [];

    public List<Access> Writes { get; } = [];

    /// <summary>In a validated document, the values that were taken away and may have been IDs.</summary>
    public IReadOnlyList<string> RemovedIds => _removedIds ?? [];

    public ReservedLabels Reserved { get; init; } = new();

    /// <summary>The version to read whatever has been committed since: a cooperative step's, or an ordinary reader's while such work is open.</summary>
    public DocumentVersion? Fixed { get; set; }

    /// <summary>Why edits are refused, if they are.</summary>
    public string? ReadOnlyReason { get; set; }

    /// <summary>Whether what an edit reads only to find its place, such as its neighbours, goes unnoted.</summary>
    public bool EditsReadPrivately { get; init; }

    /// <summary>See <see cref="AccessLog.NotesHits"/>.</summary>
    public bool NotesHits { get; init; }

    /// <summary>Whether views have the transaction's own edits in them.</summary>
    public bool IsPrivate { get; private set; }

    /// <summary>Whether its view is the store's own version of the document.</summary>
    public bool SeesOnlyCommits => !IsPrivate && Fixed is null && Created is null;

    /// <summary>The edits that the write set lacks, followed by those of an operation that is not accepted yet.</summary>
    public EditBatch Deliver(List<Edit>? pending)
    {
        var batch = Undelivered(pending);
        _delivered = Edits.Count;
        return batch;
    }

    public EditBatch Undelivered(List<Edit>? pending = null) =>
        new(_delivered, _delivered == Edits.Count ? pending ?? [] : [.. Edits[_delivered..], .. pending ?? []]);

    public IClaimPlanner PlannerFor(int step)
    {
        if (step != _plannedStep)
            planner.BeginOperation();
        _plannedStep = step;
        return planner;
    }

    public DocumentVersion View(StoreState state, IReadOnlyList<MarkedEdits> visible)
    {
        if (Fixed is not null)
            return Fixed;
        var committed = (Created ?? state.Documents[Name]).Content;
        if (visible.Count == 0 && !IsPrivate)
            return committed;
        var borrowed = Borrowed(state, visible);
        if (borrowed.Count == 0 && !IsPrivate)
            return committed;
        IsPrivate = true;
        state.Link.AskForReach(CommitsPerOwnEdit * Edits.Count);

        var applier = new EditApplier();
        var (version, applied) = _view is { } old && CatchUp(old, committed, state, borrowed, applier) is { } caughtUp ? (caughtUp, old.OwnEdits) : (applier.Apply(committed, borrowed), 0);
        if (applied < Edits.Count)
            version = applier.Apply(version, Edits[applied..]);
        _view = new(version, committed, state.Link, borrowed, Edits.Count);
        return version;
    }

    /// <summary>False if an operation on a view without the own edits may have missed one. From then on, views have them.</summary>
    public bool SawOwnWrites(AccessLog log)
    {
        bool missed = !IsPrivate && AccessConflict.AnyAffected(log.Accesses, CollectionsMarshal.AsSpan(Writes));
        IsPrivate |= missed;
        return !missed;
    }

    public void ShowOwnEdits() => IsPrivate = true;

    /// <summary>Whether the transaction has edits that must be validated before it commits.</summary>
    public bool NeedsValidation(StoreState state) => Edits.Count > 0 && (Created ?? state.Documents[Name]).Content.Schema is { IsValidated: true };

    /// <param name="log">The operation's accesses.</param>
    /// <param name="buffer">Its edits.</param>
    /// <param name="areDelivered">Whether they have gone to the write set already, with the claims that they needed.</param>
    public void Accept(AccessLog log, EditBuffer buffer, bool areDelivered = false)
    {
        foreach (var edit in buffer.Edits)
            Edits.Add(edit);
        if (areDelivered)
            _delivered = Edits.Count;
        Reserve(buffer.Edits);
        Reserved.NextAppend = buffer.Labels.NextAppend;
        Writes.EnsureCapacity(UsualWrites);
        foreach (ref readonly var access in log.Accesses)
        {
            if (access.IsWrite)
                Writes.Add(access);

            // Another group may commit a node into the same gap, and a step from that node would meet no write of ours.
            IsPrivate |= access is { Kind: AccessKind.WriteEdge, Groups: not 0 };
        }

        if (buffer.RemovedIds is { } ids)
            (_removedIds ??= []).AddRange(ids);

        foreach (var (from, to) in buffer.Moves)
            NoteMove(from, to);
        IsPrivate |= log.Thresholds.WritesWithoutView.IsCrossedBy(Writes.Count);
    }

    private List<Edit> Borrowed(StoreState state, IReadOnlyList<MarkedEdits> visible)
    {
        List<Edit> edits = [.. visible.Where(marked => Created is null && marked.Document == Name && marked.Author.Number > state.Number).SelectMany(marked => marked.Edits)];
        Reserve(edits);
        return edits;
    }

    private void Reserve(List<Edit> edits)
    {
        foreach (var edit in edits)
        {
            if (edit is DeleteEdit)
                Reserved.Add(edit.Target);
        }
    }

    /// <summary>Others' commits commute with the own edits, so where they are fewer it is cheaper to apply them to the old view.</summary>
    private DocumentVersion? CatchUp(PrivateView old, DocumentVersion committed, StoreState state, List<Edit> borrowed, EditApplier applier)
    {
        if (old.Committed == committed)
            return old.Borrowed.SequenceEqual(borrowed, ReferenceEqualityComparer.Instance) ? old.Version : null;
        if (old.Borrowed.Count > 0 || borrowed.Count > 0 || !old.Link.LeadsTo(state.Link))
            return null;
        List<Edit> missed = [.. old.Link.ChangesUntil(state.Link, Name).SelectMany(change => change.Edits).Take(old.OwnEdits + 1)];
        return missed.Count > old.OwnEdits ? null : applier.Apply(old.Version, missed);
    }

    private sealed record PrivateView(DocumentVersion Version, DocumentVersion Committed, CommitLink Link, List<Edit> Borrowed, int OwnEdits);
}
