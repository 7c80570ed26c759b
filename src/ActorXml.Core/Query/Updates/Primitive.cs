using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>In the order in which the XQuery Update Facility applies them.</summary>
internal enum PrimitiveKind
{
    InsertInto,
    InsertAttributes,
    ReplaceValue,
    Rename,
    InsertBefore,
    InsertAfter,
    InsertFirst,
    InsertLast,
    ReplaceNode,
    ReplaceContent,
    Delete,
}

/// <summary>One pending change. The offset is that of the expression that asked for it.</summary>
internal sealed record Primitive(PrimitiveKind Kind, Node Target, int Offset)
{
    public Fragment? Content { get; init; }

    public QName? Name { get; init; }

    public string? Value { get; init; }

    /// <summary>When it is applied. Emptying a text node removes it, so that waits until nothing else needs the node as an anchor.</summary>
    public PrimitiveKind Stage => Kind == PrimitiveKind.ReplaceValue && Value == "" && Target.Kind == NodeKind.Text ? PrimitiveKind.Delete : Kind;

    public bool IsInsert => Content is not null && Kind != PrimitiveKind.ReplaceNode;

    /// <summary>Each inserted subtree counts as one node.</summary>
    public int NodesChanged => IsInsert ? Content!.Nodes.Count(node => node.Depth == 0) : 1;

    public void Apply(INodeEditor editor)
    {
        switch (Kind)
        {
            case PrimitiveKind.ReplaceValue or PrimitiveKind.ReplaceContent:
                editor.SetValue(Target, Value!);
                break;
            case PrimitiveKind.Rename:
                editor.Rename(Target, Name!);
                break;
            case PrimitiveKind.ReplaceNode:
                editor.Replace(Target, Content!);
                break;
            case PrimitiveKind.Delete:
                editor.Delete(Target);
                break;
            default:
                var position = Kind switch
                {
                    PrimitiveKind.InsertBefore => InsertPosition.Before,
                    PrimitiveKind.InsertAfter => InsertPosition.After,
                    PrimitiveKind.InsertFirst => InsertPosition.First,
                    _ => InsertPosition.Last,
                };
                editor.Insert(Target, position, Content!);
                break;
        }
    }
}
