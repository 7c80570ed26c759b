// Invariant: every committed version of a validated document is valid.
// A transaction's check is its last operation. It takes the version before its edits to be valid, reads what it needs
// to show that the edits keep it so, and notes those reads like any others. So the protocol orders it against every
// transaction that could change its verdict, and two that are valid only apart never both commit.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Schema;

/// <summary>One check of one view of a document against its schema.</summary>
internal sealed class DocumentCheck
{
    private readonly CheckedView _view;
    private readonly Grammar _grammar;

    public DocumentCheck(string name, StoredTree tree, CancellationToken cancellation = default) =>
        (_view, _grammar) = (new(name, tree, cancellation), tree.Schema!.Grammar);

    /// <summary>The operation that a transaction runs before it commits.</summary>
    public static bool CheckEdits(Evaluation evaluation, IEnumerable<DocumentDraft> drafts)
    {
        foreach (var draft in drafts)
        {
            draft.ShowOwnEdits();
            var pass = evaluation.On(draft);
            pass.Log.IsForValidation = true;
            new DocumentCheck(draft.Name, pass.Tree.WithTextsWritten(Label.Document)).CheckEdits(draft);
        }

        return true;
    }

    public void CheckImport(BuildRoom room)
    {
        if (_grammar.Fault is { } fault)
            throw _view.Fault(Label.Document, fault);
        CheckAll(room);
    }

    private void CheckAll(BuildRoom room)
    {
        var validator = _grammar.NewValidator(_view);
        validator.AllIdUses = new(room);
        validator.CheckSubtree(_view.ChildElements(_view.Named(Label.Document))[0]);
        new IdCheck(_view, _grammar, validator).CheckAll(validator.AllIdUses);
    }

    private void CheckEdits(DocumentDraft draft)
    {
        if (draft.Edits is [FormatEdit, ..])
        {
            CheckImport(BuildRoom.Memory);
            return;
        }

        var changes = _view.ChangesOf(draft);
        var validator = _grammar.NewValidator(_view);
        var subtrees = Subtrees.Outermost([.. changes.Inserted, .. changes.Renamed, .. validator.Widen(changes)]);
        if (subtrees is [{ IsDocument: true }])
        {
            CheckAll(BuildRoom.Memory);
            return;
        }

        foreach (var node in changes.Nodes.Where(node => !Subtrees.AnyContains(subtrees, node.Place.Label)))
            Check(node, validator);

        var doubted = new HashSet<string>(draft.RemovedIds);
        foreach (var root in subtrees)
        {
            var element = _view.Named(root);

            // Under another name or type, an attribute may no longer be an ID.
            if (!changes.Inserted.Contains(root))
                _grammar.Tokens.CollectIds(_view.Walk(element), doubted);
            validator.CheckSubtree(element);
        }

        if (!new IdCheck(_view, _grammar, validator).TryCheckThroughIndex(doubted) || !validator.TryCheckKeys(changes, subtrees))
            CheckAll(BuildRoom.Memory);
    }

    private static void Check(ChangedNode node, Validator validator)
    {
        var element = node.Place;
        node.Attributes.ForEach(attribute => validator.CheckAttribute(element, attribute));
        if (node.LostAttribute)
            validator.CheckRequiredAttributes(element);
        node.Leaves.ForEach(leaf => validator.CheckLeaf(element, leaf));
        if (node.Elements.Count > 0)
            validator.CheckChildren(element, node.Elements);
    }
}
