using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Makes edits whose labels and spellings are settled already, as a comparison with a file gives them, and notes what they write.</summary>
internal sealed class VerbatimEditor(EditBuffer buffer)
{
    public void Make(Edit edit)
    {
        switch (edit)
        {
            case FormatEdit format:
                buffer.Reformat(format);
                break;
            case InsertEdit insert:
                Insert([.. insert.Nodes]);
                break;
            case DeleteEdit delete:
                Delete(buffer.Find(delete.Target)!, delete.Reverts);
                break;
            case SetValueEdit set:
                var leaf = buffer.Find(set.Target)!;
                NoteDeclaration(leaf.Label, leaf.Kind);
                buffer.SetValue(leaf, set);
                break;
            case RenameEdit rename:
                buffer.Rename(buffer.Find(rename.Target)!, rename.Name);
                break;
            default:
                buffer.Respell((RespellEdit)edit);
                break;
        }
    }

    private void Insert(List<LabelledNode> subtree)
    {
        var (label, top) = subtree[0];
        NoteDeclaration(label, top.Kind);
        if (top.Kind.IsInTag())
            buffer.NoteAddition(label.Parent);
        else
            WriteGapAround(label, AccessKind.Insert);
        buffer.Insert(buffer.Find(label.Parent)!, subtree);
    }

    private void Delete(StoredItem node, bool keepsParentsSpelling)
    {
        NoteDeclaration(node.Label, node.Kind);
        if (node.Kind == NodeKind.Trivia)
        {
            WriteGapAround(node.Label, AccessKind.Delete);
        }
        else if (!node.Kind.IsInTag())
        {
            var (left, right) = (buffer.Tree.Follow(node.Label, Edge.Previous), buffer.Tree.Follow(node.Label, Edge.Next));
            buffer.WriteGap(node.Label.Parent, left?.Label, node.Label, AccessKind.Delete);
            buffer.WriteGap(node.Label.Parent, node.Label, right?.Label, AccessKind.Delete);
        }

        buffer.Delete(node, keepsParentsSpelling);
    }

    /// <summary>For a label that no pointer leads to: a new node's, or trivia's.</summary>
    private void WriteGapAround(Label label, AccessKind cause)
    {
        var (left, right) = buffer.Tree.ReadGapAt(label);
        buffer.WriteGap(label.Parent, left, right, cause);
    }

    private void NoteDeclaration(Label label, NodeKind kind)
    {
        if (kind == NodeKind.Namespace)
            buffer.Rewrite(label.Parent);
    }
}
