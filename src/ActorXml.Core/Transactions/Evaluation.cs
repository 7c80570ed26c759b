using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Transactions;

/// <summary>One run of one operation against one state. It changes nothing, so it can be thrown away and made again.</summary>
internal sealed class Evaluation(StoreState state, IReadOnlyList<MarkedEdits> visible, EditBudget budget, Thresholds thresholds, List<Access>? spare = null)
{
    /// <summary>Comparing more pairs than this costs more than running the operation again.</summary>
    private const int MaxComparisons = 2048;

    /// <summary>So few passes are searched without a table.</summary>
    private const int FewPasses = 8;

    private Dictionary<long, DocumentPass>? _passesByOrder;
    private Dictionary<string, DocumentPass>? _passesByName;

    public StoreState State { get; } = state;

    /// <summary>What the transaction's edits cost, with those of this run.</summary>
    public EditCost Cost => budget.Spent;

    /// <summary>Whether parts of the document are left out, because other authors are changing them.</summary>
    public bool IsPartial { get; init; }

    /// <summary>Set if the run may look at documents that the transaction has not opened.</summary>
    public DocumentPreview? Preview { get; init; }

    public List<DocumentPass> Passes { get; } = new(1);

    public DocumentPass On(DocumentDraft draft)
    {
        if (PassOn(draft.Order) is { } known && known.Draft == draft)
            return known;
        if (draft.IsGone)
            throw new ActorXmlException($"This transaction has dropped or replaced '{draft.Name}', so the nodes of the old document cannot be used.");
        if (Passes.Count == 0)
            spare?.Clear();
        Passes.Add(new(draft, draft.View(State, visible), budget, new(thresholds, Passes.Count == 0 ? spare : null) { NotesHits = draft.NotesHits }));
        _passesByOrder?[draft.Order] = Passes[^1];
        return Passes[^1];
    }

    /// <summary>Null unless the operation has reached the document with this order.</summary>
    public DocumentPass? PassOn(long order)
    {
        if (Passes.Count > FewPasses)
            return (_passesByOrder ??= Passes.ToDictionary(pass => pass.Draft.Order)).GetValueOrDefault(order);
        foreach (var pass in Passes)
        {
            if (pass.Draft.Order == order)
                return pass;
        }

        return null;
    }

    /// <summary>Whether the operation is sure to come out the same in a later state.</summary>
    public bool HoldsIn(StoreState later)
    {
        int budget = MaxComparisons;
        for (var link = State.Link; link != later.Link;)
        {
            if (link.Next is not { } next)
                return false;
            link = next;
            for (int i = 0; i < link.Changes.Count; i++)
            {
                var change = link.Changes[i];
                if (PassNamed(change.Name) is not { } pass)
                    continue;
                budget -= (int)Math.Min(MaxComparisons + 1L, (long)pass.Log.Accesses.Length * change.Writes.Count);
                if (budget < 0 || AccessConflict.AnyAffected(pass.Log.Accesses, CollectionsMarshal.AsSpan(change.Writes)))
                    return false;
            }
        }

        return true;
    }

    /// <summary>Only for an operation that has ended, since the table does not follow later passes.</summary>
    private DocumentPass? PassNamed(string name)
    {
        if (Passes.Count > FewPasses)
            return (_passesByName ??= Passes.ToDictionary(pass => pass.Draft.Name)).GetValueOrDefault(name);
        foreach (var pass in Passes)
        {
            if (pass.Draft.Name == name)
                return pass;
        }

        return null;
    }
}

/// <summary>The part of an <see cref="Evaluation"/> that concerns one document.</summary>
internal sealed class DocumentPass : IEditorSource
{
    private readonly EditBudget _budget;

    public DocumentPass(DocumentDraft draft, DocumentVersion view, EditBudget budget, AccessLog log)
    {
        Draft = draft;
        Log = log;
        _budget = budget;
        Tree = new(view, Log, draft.Order, this);
    }

    public DocumentDraft Draft { get; }

    public AccessLog Log { get; }

    public StoredTree Tree { get; }

    public DocumentEditor Editor => UsedEditor ??= Draft.ReadOnlyReason is { } reason
        ? throw new ActorXmlException(reason)
        : new(Draft.EditsReadPrivately ? new(Tree.Version, new(int.MaxValue), Draft.Order, this) : Tree, Draft.Reserved, _budget);

    INodeEditor IEditorSource.Editor => Editor;

    public DocumentEditor? UsedEditor { get; private set; }

    public bool HasEdits => UsedEditor?.Buffer.Edits.Count > 0;

    /// <summary>Whether its edits have gone to the coordinator's write set.</summary>
    public bool IsDelivered { get; set; }

    /// <summary>Set by an operation that is nothing but this step.</summary>
    public NodeStep? Step { get; set; }

    /// <summary>The version that the operation read, for whoever turns its accesses into claims.</summary>
    public DocumentReader ViewForPlanner => Tree.Reader;

    /// <summary>A node that an earlier operation returned.</summary>
    public StoredItem Resolve(Label label) =>
        Tree.Find(Draft.Follow(label)) ?? throw new ActorXmlException("The node no longer exists: this transaction has deleted or replaced it, or one of its ancestors.");
}
