using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary><c>copy ... modify ... return</c>.</summary>
internal sealed class TransformExpr(int offset, Needs needs, (int Slot, Expr Source)[] copies, Expr modify, Expr result) : Expr(offset, needs, result.Yields)
{
    public override Sequence Evaluate(Run run, in Focus focus)
    {
        var editors = new MemoryEditor[copies.Length];
        for (int i = 0; i < copies.Length; i++)
        {
            var copy = copies[i].Source.Evaluate(run, focus) is { Count: 1, First.AsNode: { } node }
                ? Copy(node)
                : throw copies[i].Source.Error(run, "XUTY0013", "A copy clause takes exactly one node.");
            editors[i] = copy.Tree.Editor = new MemoryEditor(copy.Tree);
            run.Bind(copies[i].Slot, Item.Of(copy));
        }

        var (outer, updates) = (run.Updates, new PendingUpdates(run));
        run.Updates = updates;
        try
        {
            modify.Evaluate(run, focus);
        }
        finally
        {
            run.Updates = outer;
        }

        if (updates.Primitives.FirstOrDefault(primitive => primitive.Target is not MemoryNode target || !editors.Contains(target.Tree.Editor)) is { } stray)
            throw updates.Error(stray, "XUDY0014", "A modify clause can only change the nodes of its copy clause.");
        updates.Apply();
        for (int i = 0; i < copies.Length; i++)
            run.At(Offset).Bind(copies[i].Slot, Item.Of(editors[i].Settle()));
        return result.Evaluate(run, focus);
    }

    private static MemoryNode Copy(Node node)
    {
        if (!node.Kind.HasChildren())
            return MemoryTree.Leaf(node.Kind, node.Name, node.StringValue);
        var builder = new TreeBuilder();
        if (node.Kind == NodeKind.Document)
            builder.OpenDocument();
        builder.Copy(node);
        return builder.Finish()!;
    }
}
