using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>One insert, delete, replace or rename. It checks its operands and adds to the pending updates; nothing changes yet.</summary>
internal sealed class UpdateExpr(int offset, UpdateKind kind, Expr target, Expr? source, NodeName newName)
    : Expr(offset, Needs.Of(target, source) | Need.Fresh, Yields.Nodes)
{
    public override Sequence Evaluate(Run run, in Focus focus)
    {
        var targets = target.Evaluate(run, focus);
        switch (kind)
        {
            case UpdateKind.Delete:
                Delete(run, targets);
                break;
            case UpdateKind.Rename:
                var renamed = One(run, targets, "XUTY0012", "element, attribute or processing instruction", NodeKind.Element, NodeKind.Attribute, NodeKind.ProcessingInstruction);
                run.Updates.Add(new Primitive(PrimitiveKind.Rename, renamed, Offset) { Name = newName.Evaluate(run, focus, renamed.Kind, Offset) });
                break;
            case UpdateKind.ReplaceValue:
                ReplaceValue(run, Replaced(run, targets), source!.Evaluate(run, focus));
                break;
            case UpdateKind.Replace:
                Replace(run, Replaced(run, targets), Content(run, focus));
                break;
            case UpdateKind.InsertBefore or UpdateKind.InsertAfter:
                var sibling = One(run, targets, "XUTY0006", "element, text, comment or processing instruction", NodeKind.Element, NodeKind.Text, NodeKind.Comment, NodeKind.ProcessingInstruction);
                Insert(run, sibling, Content(run, focus));
                break;
            default:
                Insert(run, One(run, targets, "XUTY0005", "element or document", NodeKind.Element, NodeKind.Document), Content(run, focus));
                break;
        }

        return Sequence.Empty;
    }

    private Node One(Run run, in Sequence targets, string code, string expected, params ReadOnlySpan<NodeKind> kinds)
    {
        if (targets.IsEmpty)
            throw target.Error(run, ErrorCodes.NoTarget, "The target of the update matches nothing.");
        if (targets.Count > 1)
            throw target.Error(run, code, $"The target must be one {expected}, but it has {targets.Count} items. Use 'for' to update each.");
        return targets.First.AsNode is { } node && kinds.Contains(node.Kind) ? node : throw target.Error(run, code, $"The target must be one {expected}.");
    }

    private Node Replaced(Run run, in Sequence targets) => One(
        run, targets, "XUTY0008", "node that is not a document", NodeKind.Element, NodeKind.Attribute, NodeKind.Text, NodeKind.Comment, NodeKind.ProcessingInstruction);

    private void Delete(Run run, in Sequence targets)
    {
        foreach (var item in targets)
        {
            run.Poll();
            if (item.AsNode is not { Kind: not NodeKind.Namespace } node)
                throw target.Error(run, "XUTY0007", $"Only nodes can be deleted, but this is {(item.IsNode ? "a namespace" : item.TypeName)}.");
            if (node.Kind != NodeKind.Document)
                run.Updates.Add(new Primitive(PrimitiveKind.Delete, node, Offset));
        }
    }

    private void ReplaceValue(Run run, Node node, in Sequence items)
    {
        string value = LeafConstructor.CheckValue(node.Kind, LeafConstructor.Join(run.At(Offset), items));
        run.Updates.Add(new Primitive(node.Kind == NodeKind.Element ? PrimitiveKind.ReplaceContent : PrimitiveKind.ReplaceValue, node, Offset) { Value = value });
    }

    private void Replace(Run run, Node node, (Fragment Attributes, Fragment Others) content)
    {
        if (node is MemoryNode { Parent: null })
            throw target.Error(run, "XUDY0009", "A node without a parent cannot be replaced.");
        bool isAttribute = node.Kind == NodeKind.Attribute;
        if ((isAttribute ? content.Others : content.Attributes).Nodes.Count > 0)
            throw source!.Error(run, isAttribute ? "XUTY0011" : "XUTY0010", isAttribute ? "An attribute can only be replaced by attributes." : "Only an attribute can be replaced by attributes.");
        run.Updates.Add(new Primitive(PrimitiveKind.ReplaceNode, node, Offset) { Content = isAttribute ? content.Attributes : content.Others });
    }

    private void Insert(Run run, Node anchor, (Fragment Attributes, Fragment Others) content)
    {
        bool isBeside = kind is UpdateKind.InsertBefore or UpdateKind.InsertAfter;
        if (isBeside && anchor is MemoryNode { Parent: null })
            throw target.Error(run, "XUDY0029", "Nothing can be inserted beside a node without a parent.");
        if (content.Attributes.Nodes.Count > 0)
        {
            var element = isBeside ? anchor.Parent! : anchor;
            if (element.Kind != NodeKind.Element)
                throw target.Error(run, isBeside ? "XUDY0030" : "XUTY0022", "A document cannot have attributes.");
            run.Updates.Add(new Primitive(PrimitiveKind.InsertAttributes, element, Offset) { Content = content.Attributes });
        }

        var primitive = kind switch
        {
            UpdateKind.InsertFirst => PrimitiveKind.InsertFirst,
            UpdateKind.InsertLast => PrimitiveKind.InsertLast,
            UpdateKind.InsertBefore => PrimitiveKind.InsertBefore,
            UpdateKind.InsertAfter => PrimitiveKind.InsertAfter,
            _ => PrimitiveKind.InsertInto,
        };
        if (content.Others.Nodes.Count > 0)
            run.Updates.Add(new Primitive(primitive, anchor, Offset) { Content = content.Others });
    }

    /// <summary>Copies of the source's nodes. Atomic values that stand together become one text node.</summary>
    private (Fragment Attributes, Fragment Others) Content(Run run, in Focus focus)
    {
        Fragment attributes = new(), others = new();
        var items = source!.Evaluate(run, focus);
        for (int i = 0, end; i < items.Count; i = end)
        {
            run.At(source.Offset).Poll();
            end = i + 1;
            switch (items[i].AsNode)
            {
                case null:
                    while (end < items.Count && !items[end].IsNode)
                        end++;
                    if (LeafConstructor.Join(run, items.Slice(i, end - i)) is { Length: > 0 } text)
                        others.Add(0, new NodeData(NodeKind.Text, QName.None, text));
                    break;
                case { Kind: NodeKind.Namespace }:
                    throw run.Error(ErrorCodes.Unsupported, "Inserting a namespace node is not supported.");
                case { Kind: NodeKind.Attribute } attribute:
                    if (others.Nodes.Count > 0 && kind != UpdateKind.Replace)
                        throw run.Error("XUTY0004", "Attributes must come before the other nodes that are inserted.");
                    attributes.Add(0, new NodeData(NodeKind.Attribute, attribute.Name, attribute.StringValue));
                    break;
                case var node when node is not MemoryNode { Kind: NodeKind.Text, Value: "" }:
                    others.Add(node);
                    break;
            }
        }

        return (attributes, others);
    }
}
